"""From bytes to text."""

import codecs
import re

from django.utils.translation import gettext as _

from ..outcome import BadFile

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CYRILLIC_PAGES = ("windows-1251", "koi8-u", "cp866")
_COMMON_LETTERS = "оаниівтерскл"
_CONTROL = re.compile("[\x00-\x08\x0e-\x19\x1c-\x1f]")
_SAMPLE = 200_000


def decode(content: bytes, encoding: str, notes: list[str]) -> str:
    encoding = encoding or next((name for mark, name in _MARKS if content.startswith(mark)), "")
    if not encoding and (encoding := _detect(content)) != "utf-8":
        notes.append(_("Read in the encoding %(name)s. If letters look wrong, give --encoding.") % {"name": encoding})
    if len(_CONTROL.findall(sample := _decode(content[:2000], encoding, "ignore"))) > 2 + len(sample) // 50:
        raise BadFile(_("This is not a table. Choose a CSV, XLSX, XLS or ODS file."))
    return _decode(content, encoding, "strict").lstrip("\ufeff").rstrip("\x1a\x00")


def _decode(content: bytes, encoding: str, errors: str) -> str:
    try:
        return content.decode(encoding, errors)
    except UnicodeDecodeError as error:
        place = {"line": content.count(b"\n", 0, error.start) + 1, "name": encoding}
        raise BadFile(
            _("Line %(line)s is not in the encoding %(name)s. Give --encoding, or save the file as CSV UTF-8.") % place
        ) from None
    except (LookupError, ValueError):
        raise BadFile(_("There is no encoding “%(name)s”.") % {"name": encoding}) from None


def _detect(content: bytes) -> str:
    even, odd = content[:2000:2].count(0), content[1:2000:2].count(0)
    if max(even, odd) > 3 + 10 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    lenient = content.decode("utf-8", "replace")
    damaged = lenient.count("\ufffd")
    # Mostly valid means UTF-8 with damage, which is reported rather than read as something else.
    if not damaged or len(content) - len(lenient) > damaged:
        return "utf-8"
    start = max(0, content.rfind(b"\n", 0, lenient.index("\ufffd")))
    sample = content[start : start + _SAMPLE]
    # Accented letters stand alone in Latin words; Cyrillic ones come in runs.
    accents = len(re.findall(rb"[A-Za-z][\xc0-\xff]|[\xc0-\xff][A-Za-z]", sample))
    if accents > len(re.findall(rb"[\xc0-\xff]{2}", sample)):
        return "windows-1252"
    return max(_CYRILLIC_PAGES, key=lambda page: _likeness(sample.decode(page, "replace")))


def _likeness(sample: str) -> int:
    common = sum(map(sample.lower().count, _COMMON_LETTERS))
    return common - 3 * len(re.findall("[а-яіїє][А-ЯІЇЄ]|[\u2500-\u25ff\ufffd]", sample))
