"""Which pages the manual has, and where their files are. A page's name is its path under docs/, without `.md`."""

from functools import cache
from pathlib import Path

from django.conf import settings
from django.utils.translation import gettext_lazy as _

FOLDER: Path = settings.RESOURCES / "docs"

FOR_USERS = (
    "guide",
    "tutorial",
    "guide/overview",
    "guide/work",
    "guide/equipment",
    "guide/spares",
    "guide/readiness",
    "guide/documents",
    "guide/people",
    "guide/terms",
)
IMPORTING = ("import", "import/*")
FOR_ADMINISTRATORS = ("operation/installing", "operation/backups", "operation")
# These need no Ukrainian version.
FOR_SPECIALISTS = (
    "methods",
    "methods/*",
    "operation/security",
    "operation/faults",
    "performance",
    "api",
    "interface",
    "architecture",
    "architecture/*",
)
PARTS = {
    _("Daily work with Hotovnist"): FOR_USERS,
    _("Importing spreadsheets"): IMPORTING,
    _("For the administrator"): FOR_ADMINISTRATORS,
    _("For specialists, in English"): FOR_SPECIALISTS,
}


def name_of(path: Path) -> str:
    """Both versions of a page have one name."""
    return path.relative_to(FOLDER).with_suffix("").as_posix().removeprefix("uk/")


def matching(patterns: tuple[str, ...]) -> list[str]:
    return [name_of(path) for pattern in patterns for path in sorted(FOLDER.glob(f"{pattern}.md"))]


@cache
def page_names() -> list[str]:
    return [name for patterns in PARTS.values() for name in matching(patterns)]


def source(name: str, language: str) -> Path:
    """The page's file in that language, or else in English."""
    translated = FOLDER / language / f"{name}.md"
    return translated if translated.is_file() else FOLDER / f"{name}.md"
