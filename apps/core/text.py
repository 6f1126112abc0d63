"""Comparing and ordering names as people mean them, whatever the database's collation."""

import re
import unicodedata
from functools import lru_cache

# Latin letters that pass for Cyrillic ones in plates and model names, in lower case.
_LOOK_ALIKES = str.maketrans("abcehikmoptxyïё", "авсенікмортхуїе", "'’ʼ`‘")
_TOKEN = re.compile(r"\d+|[^\W\d_]+|[+#%]")
_INVISIBLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\u00ad\u200b-\u200f\u202a-\u202e\u2060\ufeff\ud800-\udfff]")
_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")
_ALPHABET = "абвгґдеєёжзиіїйклмнопрстуфхцчшщъыьэюяabcdefghijklmnopqrstuvwxyz"
_RANK = {letter: f"{index + 20:02d}" for index, letter in enumerate(_ALPHABET)}
SORT_KEY_LENGTH = 240


def is_storable(text: str) -> bool:
    """PostgreSQL takes no NUL, and half of a surrogate pair cannot be written in UTF-8."""
    return not _UNSTORABLE.search(text)


def tidy(text: str) -> str:
    """One line with single spaces and nothing invisible."""
    return " ".join(tidy_lines(text).split())


def tidy_lines(text: str) -> str:
    visible = _INVISIBLE.sub("", text).replace("\r\n", "\n").replace("\r", "\n")
    return unicodedata.normalize("NFC", visible).strip()


@lru_cache(maxsize=10_000)
def tokens(text: str) -> tuple[str, ...]:
    """The runs of letters and of digits, without case and with look-alikes made one."""
    plain = unicodedata.normalize("NFKC", _INVISIBLE.sub("", text).replace("№", " "))
    return tuple(_TOKEN.findall(plain.casefold().translate(_LOOK_ALIKES)))


def key(text: str) -> str:
    """Returns a key that two spellings of one name share. A break between digits counts: 1.5 is not 15."""
    joined = ""
    for token in tokens(text):
        joined += "." + token if joined[-1:].isdigit() and token.isdigit() else token
    return joined or tidy(text)


def squashed(text: str) -> str:
    """Looser than `key`, for searching: no breaks at all."""
    return "".join(tokens(text))


def sort_key(text: str) -> str:
    """Digits that order names by the Ukrainian alphabet, and 2 before 10, under any collation."""
    ranks = []
    for run in re.findall(r"[0-9]+|[^\W\d_]|\s", tidy(text).casefold()):
        if run.isdigit():
            number = run.lstrip("0")[:99]
            ranks.append(f"10{len(number):02d}{number}")
        else:
            ranks.append("05" if run == " " else _RANK.get(run, f"99{ord(run):07d}"))
    return "".join(ranks)[:SORT_KEY_LENGTH]
