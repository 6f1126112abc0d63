"""The change log of a unit and everything under it."""

from collections import defaultdict
from datetime import date
from typing import Any, NamedTuple

from django.apps import apps
from django.db.models import Model, Q, QuerySet
from django.http import HttpResponse
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django_filters import CharFilter, ChoiceFilter, ModelChoiceFilter

from apps.core import clock, text
from apps.core.listing import Column, DayFilter, Filters, Listing
from apps.core.paging import Ids

from .. import history
from ..access import Request, fetch, unit_context
from ..accounts import people
from ..branch import Branch
from ..models import Change, Role, Unit, User

# Keeps the lists of ids in a query within what every database takes.
AT_ONCE = 2000


class LoggedChange(NamedTuple):
    entry: history.HistoryEntry
    name: str
    link: str


class LogFilters(Filters):
    search_keys = ("unit__key",)
    search_prose = ("unit__code",)

    q = CharFilter(label=gettext_lazy("Unit"), method="search")
    who = ModelChoiceFilter("user", label=gettext_lazy("Who"), queryset=User.objects.none())
    what = ChoiceFilter("model", label=gettext_lazy("What"))
    action = ChoiceFilter(label=gettext_lazy("Action"), choices=Change.Action.choices)
    since = DayFilter(label=gettext_lazy("First day"), method="on_days")
    until = DayFilter(label=gettext_lazy("Last day"), method="on_days")

    def __init__(self, data: Any, rows: QuerySet[Change], request: Request) -> None:
        super().__init__(data, rows, request=request)
        authors = history.people_known_to(request.user).filter(pk__in=rows.filter(user__gt=0).values("user"))
        self.filters["who"].queryset = authors.order_by("sort_key")
        labels = rows.order_by().values_list("model", flat=True).distinct()
        kinds = [(label, str(capfirst(apps.get_model(label)._meta.verbose_name))) for label in labels]
        self.filters["what"].extra["choices"] = sorted(kinds, key=lambda kind: text.sort_key(kind[1]))

    def on_days(self, rows: QuerySet[Change], name: str, day: date) -> QuerySet[Change]:
        return rows.filter(at__gte=clock.day_start(day)) if name == "since" else rows.filter(at__lt=clock.day_end(day))


def show(request: Request, unit_id: int) -> HttpResponse:
    user = request.user
    unit = fetch(Unit.objects.all(), user, unit_id)
    administered = Ids(Unit.objects.visible_to(user, Role.ADMINISTRATOR).order_by().values_list("pk", flat=True))
    rows = Branch(unit).of(Change.objects.exclude(unit=None))
    rows = rows.filter(~Q(model__in=["units.user", "units.grant"]) | Q(unit__in=administered))
    columns = [
        Column(_("When"), lambda row: row.entry.at, "at"),
        Column(_("Who"), lambda row: row.entry.who, hint=lambda row: _("Import") if row.entry.change.batch else ""),
        Column(_("Unit"), lambda row: str(row.entry.change.unit), "unit__sort_key"),
        Column(_("What"), lambda row: row.name, link=lambda row: row.link),
        Column(_("Action"), lambda row: row.entry.change.get_action_display()),
        Column(_("Before"), lambda row: _side(row, "before"), wide=True, in_full=True),
        Column(_("After"), lambda row: _side(row, "after"), wide=True, in_full=True),
    ]
    listing = Listing(
        request,
        _("Change log"),
        rows.select_related("unit").order_by("-pk"),
        columns,
        LogFilters,
        describe=lambda found: [
            row for start in range(0, len(found), AT_ONCE) for row in _rows(found[start : start + AT_ONCE], user)
        ],
    )
    return listing.respond("units/log.html", unit_context(user, unit))


def _side(row: LoggedChange, side: str) -> str:
    is_edit = row.entry.change.action == Change.Action.CHANGED
    values = ((each.label, getattr(each, side)) for each in row.entry.differences)
    return "; ".join(f"{label}: {value or '—'}" for label, value in values if value or is_edit)


def _rows(changes: list[Change], user: User) -> list[LoggedChange]:
    subjects, rows = _subjects(changes, user), []
    for entry in history.entries(changes, user):
        subject, kind = subjects.get((entry.change.model, entry.change.object_id)), capfirst(entry.kind)
        link = subject.get_absolute_url() if subject and hasattr(subject, "get_absolute_url") else ""
        rows.append(LoggedChange(entry, f"{kind}: {subject}" if subject else str(kind), link))
    return rows


def _subjects(changes: list[Change], user: User) -> dict[tuple[str, int], Model]:
    """The changed objects that still exist, and that the person can still see."""
    wanted = defaultdict(set)
    found: dict[tuple[str, int], Model] = {}
    for change in changes:
        wanted[change.model].add(change.object_id)
    for label, ids in wanted.items():
        model = apps.get_model(label)
        if model is User or hasattr(model.objects, "visible_to"):
            visible = people.seen_by(user) if model is User else model.objects.visible_to(user)
            found |= {(label, each.pk): each for each in visible.filter(pk__in=ids).select_related()}
    return found
