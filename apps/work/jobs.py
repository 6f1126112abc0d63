"""A unit's open records, each with its next step."""

from collections.abc import Collection, Iterator

from django.db.models import Case, When
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.core import formats
from apps.core.paging import Ids
from apps.failures import states
from apps.failures.models import Kind, Record

from .tasks import Link, Pile, Task, line


def open_in(unit_ids: Collection[int], writes_in: Collection[int]) -> Pile:
    """By where the asset is now. Those that keep an asset out of action come before defects, the newest first."""
    records = Record.objects.valid().filter(is_open=True, asset__unit__in=Ids(unit_ids))
    records = records.order_by(Case(When(kind=Kind.DEFECT, then=1), default=0), "-started", "-pk")

    def describe(shown: list[Record]) -> Iterator[Task]:
        for record in shown:
            state = states.of(record)
            since = _("since %(day)s") % {"day": formats.day(record.started)}
            yield Task(
                Link(line(record.asset, record.asset.type), record.get_absolute_url()),
                line(len(unit_ids) > 1 and record.asset.unit, record.plan or record.component, since),
                _steps(record) if record.asset.unit_id in writes_in else [],
                str(state.label if record.awaiting_parts else record.get_kind_display()),
                "bad" if record.kind == Kind.FAILURE else "warn",
            )

    rows = records.select_related("asset__type", "asset__unit", "component", "plan")
    return Pile("jobs", _("Open jobs"), rows, describe)


def _steps(record: Record) -> list[Link]:
    finish = Link(_("Finish the work"), reverse("record_restore", args=[record.pk]))
    if record.awaiting_parts:
        return [Link(_("Parts arrived"), reverse("record_arrived", args=[record.pk])), finish]
    return [finish]
