"""Reading a Dockerfile and a .dockerignore, as far as ours use their syntax."""

import re
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Step:
    word: str
    options: dict[str, str]
    text: str


def _lines(text: str) -> list[str]:
    return [line for line in map(str.strip, text.splitlines()) if line and not line.startswith("#")]


def steps(text: str) -> list[Step]:
    found = []
    for line in "\n".join(_lines(text)).replace("\\\n", "").splitlines():
        word, _, rest = line.partition(" ")
        options = {}
        while option := re.match(r"--([\w-]+)=(\S+)\s+", rest):
            options[option[1]], rest = option[2], rest[option.end() :]
        found.append(Step(word.upper(), options, rest))
    return found


def is_ignored(path: str, dockerignore: str) -> bool:
    """The last pattern that matches the path, or a folder above it, decides."""
    wildcards = {"**/": "(.*/)?", "*": "[^/]*", "?": "[^/]"}
    ignored = False
    for line in _lines(dockerignore):
        parts = re.split(r"(\*\*/|\*|\?)", line.removeprefix("!").strip("/"))
        if re.fullmatch("".join(wildcards.get(part, re.escape(part)) for part in parts) + "(/.*)?", path):
            ignored = not line.startswith("!")
    return ignored


def context(folder: Path) -> list[Path]:
    """The files that a build would be sent, relative to `folder`."""
    rules = (folder / ".dockerignore").read_text(encoding="utf-8")
    files = (path.relative_to(folder) for path in folder.rglob("*") if path.is_file())
    return [path for path in files if not is_ignored(path.as_posix(), rules)]
