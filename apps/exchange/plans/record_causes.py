"""A log's column of causes. It is often free text, so no word in it is refused."""

from django.utils.translation import gettext as _

from apps.core import text
from apps.failures.models import FailureCause, Kind

from .. import cells, vocabulary
from ..outcome import listed
from ..table import Table


def read(table: Table, kinds: list[str | None]) -> list[str | None]:
    """Returns each row's cause, or None where it tells none. Whatever had to be interpreted is said in a note."""
    if "cause" not in table:
        return [None] * len(table)
    phrases: dict[str | None, list[str]] = {cause: [] for cause in (*FailureCause.values, None)}

    def parse(value: object) -> str | None:
        cause = vocabulary.cause_in(written := cells.shown(value))
        if not vocabulary.is_known("cause", written):
            phrases[cause].append(f"«{text.tidy(written)[:60]}»")
        return cause

    causes, column = table.read("cause", parse), table.titles["cause"]
    for cause in FailureCause:
        if phrases[cause]:
            said = _("In “%(column)s”, these were read as “%(cause)s”: %(words)s.")
            table.note(said % {"column": column, "cause": cause.label, "words": listed(phrases[cause])})
    if phrases[None]:
        said = _(
            "In “%(column)s”, these name no accident or combat damage, so a new record counts as wear or fault: "
            "%(words)s. To keep the words themselves, read the column as the description too."
        )
        table.note(said % {"column": column, "words": listed(phrases[None])})
    outside = {FailureCause.ACCIDENT.value, FailureCause.COMBAT.value}
    if serviced := [row for row, cause in enumerate(causes) if cause in outside and kinds[row] == Kind.MAINTENANCE]:
        said = _("Maintenance has no cause, so it was left out. If these were repairs, correct their kind: %(rows)s.")
        table.note(said % {"rows": table.rows_listed(serviced)})
        for row in serviced:
            causes[row] = None
    return causes
