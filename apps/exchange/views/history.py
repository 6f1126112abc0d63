"""The list of published files, one file's page, and its undo."""

from operator import attrgetter
from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django_filters import CharFilter, ChoiceFilter

from apps.core.listing import Column, Filters, Listing
from apps.failures.models import Record
from apps.units import access
from apps.units.access import Request
from apps.units.models import Change, Role, Unit, User

from ..columns import KINDS
from ..models import Import
from ..sentences import without_advice
from ..undo import naming, obstacles, undoing
from ..undo.traces import Traces


class HistoryFilters(Filters):
    search_prose = ("file_name",)

    q = CharFilter(label=gettext_lazy("File"), method="search")
    kind = ChoiceFilter(
        label=gettext_lazy("What"),
        choices=[*((name, kind.label) for name, kind in KINDS.items()), ("workbook", gettext_lazy("Workbook"))],
    )


def history(request: Request) -> HttpResponse:
    access.require(request.user, Role.OFFICER)
    rows = Import.objects.visible_to(request.user).defer("matched", "remarks").order_by("-pk")
    names = naming.people(rows.order_by().values_list("user", flat=True).distinct(), request.user)
    columns = [
        Column(
            _("File"), lambda each: each.file_name, "file_name", Import.get_absolute_url, lambda each: f"№ {each.pk}"
        ),
        Column(_("When"), lambda each: each.at, "at"),
        Column(_("Who"), lambda each: names.get(each.user_id)),
        Column(_("What"), lambda each: each.label, "kind"),
        *(Column(label, attrgetter(name), name, numeric=True) for name, label in _counts().items()),
        Column(
            _("State"),
            lambda each: _("Undone") if each.undone_at else _("Imported"),
            status=lambda each: "plain" if each.undone_at else "good",
        ),
    ]
    return Listing(request, _("Import history"), rows, columns, HistoryFilters).respond("exchange/history.html", {})


def _counts() -> dict[str, str]:
    return {
        "added": _("Rows added"),
        "updated": _("Rows updated"),
        "unchanged": _("Already stored"),
        "skipped": _("Rows skipped"),
    }


def show(request: Request, batch_id: int) -> HttpResponse:
    user = request.user
    batch = access.fetch(Import.objects.all(), user, batch_id)
    access.require(user, Role.OFFICER)
    names = naming.people([batch.user_id, batch.undone_by_id], user)
    created = Traces(batch).counts(Change.Action.CREATED)
    context = {
        "batch": batch,
        "kind": batch.label,
        "who": names[batch.user_id],
        "undone_by": names[batch.undone_by_id],
        "counts": [(label, getattr(batch, name)) for name, label in _counts().items()],
        "created": [(naming.kind_of(model), count) for model, count in created.items()],
        "remarks": [without_advice(remark) for remark in batch.remarks],
        "effects": undoing.achieved(batch) if batch.undone_at else [],
        "logs": _logs(batch, user) if Record in created and not batch.undone_at else [],
        "may_undo": Import.objects.visible_to(user, Role.OFFICER).filter(pk=batch.pk).exists(),
    }
    return render(request, "exchange/batch.html", context)


def _logs(batch: Import, user: User) -> list[Unit]:
    """The person's top units whose logs hold the import's records."""
    visible: QuerySet[Unit] = Unit.objects.visible_to(user)
    tops = visible.exclude(parent__in=visible)
    return [unit for unit in tops if Record.objects.under(unit.pk).filter(batch=batch.pk).exists()]


def undo(request: Request, batch_id: int) -> HttpResponse:
    batch = access.fetch(Import.objects.all(), request.user, batch_id, Role.OFFICER)
    access.require(request.user, Role.OFFICER)
    context: dict[str, Any] = {"batch": batch}
    found = None
    if request.method == "POST":
        try:
            if undoing.undo(batch, request.user):
                messages.success(request, _("The import is undone."))
        except undoing.Blocked as blocked:
            found = blocked.obstacles
        except ValidationError as error:
            context["failure"] = error.messages[0]
    if batch.undone_at:
        return redirect(batch)
    found = found or obstacles.find(batch, request.user)
    context |= {"obstacles": found[: obstacles.LISTED], "more": bool(found[obstacles.LISTED :])}
    return render(request, "exchange/batch_undo.html", context | {"effects": [] if found else undoing.expected(batch)})
