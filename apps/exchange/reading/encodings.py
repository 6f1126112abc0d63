"""Decodes a file's bytes into text."""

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
_WORD = re.compile(r"[^\x00-\x7f]+")
_STRANGE = re.compile("[а-яіїєґ][А-ЯІЇЄҐ]|[^А-яІЇЄҐЁіїєґё№«»“”„‘’–—…°±·§•\u00a0\u00ad]")
_SAMPLE = 200_000


def decode(content: bytes, encoding: str, notes: list[str]) -> str:
    encoding = encoding or next((name for mark, name in _MARKS if content.startswith(mark)), "")
    if not encoding and (encoding := _detect(content)) != "utf-8":
        notes.append(_("Read in the encoding %(name)s. If letters look wrong, give --encoding.") % {"name": encoding})
    _require_text(content, encoding)
    return _decode(content, encoding, "strict").lstrip("\ufeff").rstrip("\x1a\x00")


def _require_text(content: bytes, encoding: str) -> None:
    sample = _decode(content[:2000], encoding, "ignore").rstrip("\x00")
    if sample.startswith(("%PDF", "{\\rtf")) or len(_CONTROL.findall(sample)) > 2 + len(sample) // 50:
        raise BadFile(_("This is not a table. Choose a CSV, XLSX, XLS or ODS file."))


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
    if max(even, odd) > 3 + len(content[:2000]) // 50 + 10 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    _require_text(content, "latin-1")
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
    words = {page: set(_WORD.findall(sample.decode(page, "replace"))) for page in _CYRILLIC_PAGES}
    # Windows-1251 is by far the commonest, so another page has to be clearly better: the more so, the fewer letters.
    lead = 0.1 + 1.5 / max(1, sum(map(len, words["windows-1251"]))) ** 0.5
    best = max(words, key=lambda page: _likeness(words[page]) + (lead if page == "windows-1251" else 0))
    # In East Asian code pages half of a letter often reads as a Latin one.
    halves = len(re.findall(rb"[\x80-\x9f][@-~]", sample))
    if _likeness(words[best]) < 0 or halves > 2 + len(re.findall(rb"[\x80-\xff]", sample)) / 4:
        raise BadFile(_("The file’s encoding is not clear. Give --encoding, or save the file as CSV UTF-8."))
    return best


def _likeness(words: set[str]) -> float:
    """The share of common letters, less the share of words that no one would write, such as «лНРНОНЛОЮ»."""
    common = sum(letter in _COMMON_LETTERS for word in words for letter in word.lower())
    strange = sum(len(word) for word in words if _STRANGE.search(word))
    return (common - strange) / max(1, sum(map(len, words)))
