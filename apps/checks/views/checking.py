"""Today's check, and past ones."""

from django.db.models import Prefetch
from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.core.paging import page_of_many
from apps.equipment.models import Asset
from apps.failures.models import Record
from apps.units.access import Request, fetch, unit_context
from apps.units.branch import Branch
from apps.units.editing import form_page
from apps.units.history import people_known_to
from apps.units.models import Role, Unit, User

from .. import sheet, today
from ..forms.check import CheckForm
from ..models import AssetCheck, FailedItem, ShiftCheck

_ORDER = ("not", "partly", "done")


def shift_check(request: Request, unit_id: int) -> HttpResponse:
    role = Role.TECHNICIAN if request.method == "POST" else Role.VIEWER
    unit = fetch(Unit.objects.all(), request.user, unit_id, role)
    lines = sheet.of(unit)
    below = [each for each in today.of_subtree(unit) if each.unit != unit and each.due]
    context = unit_context(request.user, unit) | {
        "today": today.of_unit(unit),
        "lines": lines,
        "repairs": [each for each in lines if each.repair],
        "checked": [each for each in lines if each.checked_at and not each.repair],
        "below": sorted(below, key=lambda each: _ORDER.index(each.state)),
    }
    form, here = CheckForm(request, unit, lines), reverse("shift_check", args=[unit.pk])
    return form_page(
        request, form, _("Shift check"), here, None, _("The check is saved."), "checks/check.html", **context
    )


def history(request: Request, unit_id: int) -> HttpResponse:
    unit = fetch(Unit.objects.all(), request.user, unit_id)
    checks, asset = Branch(unit).of(ShiftCheck.objects.select_related("unit")), None
    if "asset" in request.GET:
        if not request.GET["asset"].isdecimal():
            raise Http404
        asset = fetch(Asset.objects.all(), request.user, int(request.GET["asset"][:18]))
        checks = checks.filter(pk__in=AssetCheck.objects.filter(asset=asset).values("shift_check"))
    page = page_of_many(request, checks.order_by("-at", "-pk"))
    names = _names(list(page), request.user)
    own = (
        {x.shift_check_id: x for x in AssetCheck.objects.filter(asset=asset, shift_check__in=list(page))}
        if asset
        else {}
    )
    rows = [(each, names[each.user_id], own.get(each.pk)) for each in page]
    context = {"page": page, "rows": rows, "asset": asset}
    return render(request, "checks/history.html", unit_context(request.user, unit) | context)


def past_check(request: Request, check_id: int) -> HttpResponse:
    check = fetch(ShiftCheck.objects.select_related("unit"), request.user, check_id)
    failed = Prefetch("failed", FailedItem.objects.select_related("record").order_by("pk"))
    rows = check.assets.select_related("asset__type", "wording").prefetch_related(failed).order_by("asset__sort_key")
    named = FailedItem.objects.filter(asset_check__shift_check=check).values("record")
    context = {
        "check": check,
        "who": _names([check], request.user)[check.user_id],
        "rows": rows,
        # An asset may have moved on, to where the reader cannot follow it.
        "visible_assets": set(
            Asset.objects.visible_to(request.user)
            .filter(pk__in=check.assets.values("asset"))
            .values_list("pk", flat=True)
        ),
        "visible_records": set(
            Record.objects.visible_to(request.user).filter(pk__in=named).values_list("pk", flat=True)
        ),
    }
    return render(request, "checks/past_check.html", unit_context(request.user, check.unit) | context)


def _names(checks: list[ShiftCheck], reader: User) -> dict[int | None, str]:
    ids = {each.user_id for each in checks}
    known = {each.pk: str(each) for each in people_known_to(reader).filter(pk__in=[pk for pk in ids if pk])}
    return {pk: known.get(pk, _("Somebody in another unit")) if pk else "—" for pk in ids}
