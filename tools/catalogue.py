"""Bring each app's Ukrainian catalogue up to date with its code and templates, without gettext.

    python -m tools.catalogue [APP ...]

New strings are added with an empty translation, unless another app already translates them, and are listed.
"""

import ast
import io
import os
import sys
from collections.abc import Iterator
from pathlib import Path

import django
import polib
from babel.messages.extract import DEFAULT_KEYWORDS, extract
from django.utils.translation import templatize

ROOT = Path(__file__).resolve().parent.parent
KEYWORDS = DEFAULT_KEYWORDS | {
    "gettext_lazy": None,
    "gettext_noop": None,
    "ngettext_lazy": (1, 2),
    "pgettext_lazy": ((1, "c"), 2),
}
METADATA = {
    "Project-Id-Version": "hotovnist",
    "Language": "uk",
    "MIME-Version": "1.0",
    "Content-Type": "text/plain; charset=UTF-8",
    "Content-Transfer-Encoding": "8bit",
    "Plural-Forms": "nplurals=3; plural=(n%10==1 && n%100!=11 ? 0 : "
    "n%10>=2 && n%10<=4 && (n%100<12 || n%100>14) ? 1 : 2);",
}
# (context, singular, plural)
Message = tuple[str, str, str]


def app_names() -> list[str]:
    return sorted(path.parent.name for path in ROOT.glob("apps/*/__init__.py"))


def path_of(app: str) -> Path:
    return ROOT / "apps" / app / "locale/uk/LC_MESSAGES/django.po"


def _gettext_calls(path: Path) -> Iterator[ast.Call]:
    """Babel's own scan misses calls inside f-strings."""
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Call) and getattr(node.func, "id", getattr(node.func, "attr", "")) in KEYWORDS:
            yield node


def _sources(app: str) -> Iterator[str]:
    for path in (ROOT / "apps" / app).rglob("*.py"):
        if "migrations" not in path.parts:
            yield ast.unparse(ast.Module([ast.Expr(call) for call in _gettext_calls(path)], []))
    templates = [*(ROOT / "templates" / app).rglob("*.*"), *(ROOT.glob("templates/*.*") if app == "core" else ())]
    for path in templates:
        yield "\n".join(line.strip() for line in templatize(path.read_text("utf-8")).splitlines())


def messages_of(app: str) -> set[Message]:
    found = set()
    for source in _sources(app):
        for _line, text, _comments, context in extract("python", io.BytesIO(source.encode()), KEYWORDS):
            singular, plural = (text, "") if isinstance(text, str) else text
            found.add((context or "", singular, plural))
    return found


def stored(app: str) -> dict[Message, polib.POEntry]:
    entries = polib.pofile(str(path_of(app))) if path_of(app).exists() else []
    return {(entry.msgctxt or "", entry.msgid, entry.msgid_plural): entry for entry in entries}


def update(app: str) -> polib.POFile:
    known = {key: entry for name in [*app_names(), app] for key, entry in stored(name).items() if entry.translated()}
    catalogue = polib.POFile(wrapwidth=0)
    catalogue.metadata = METADATA
    for message in sorted(messages_of(app)):
        context, singular, plural = message
        forms = {"msgid_plural": plural, "msgstr_plural": dict.fromkeys(range(3), "")} if plural else {}
        catalogue.append(known.get(message) or polib.POEntry(msgctxt=context or None, msgid=singular, **forms))
    if catalogue or path_of(app).exists():
        write(app, catalogue)
    return catalogue


def write(app: str, catalogue: polib.POFile) -> None:
    path_of(app).parent.mkdir(parents=True, exist_ok=True)
    catalogue.save(str(path_of(app)))
    catalogue.save_as_mofile(str(path_of(app).with_suffix(".mo")))


if __name__ == "__main__":
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")
    django.setup()
    for name in sys.argv[1:] or app_names():
        for missing in update(name).untranslated_entries():
            print(f"{name}: {missing.msgid}")
