"""Measured supply times beside the assumed ones, and adopting them."""

from collections.abc import Iterator
from functools import cache

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from apps.core import csv_files, formats
from apps.core.paging import Ids, page_of
from apps.spares.models import Kit
from apps.units import changes
from apps.units.access import Request, fetch, unit_context
from apps.units.models import Role, Unit

from ..supply_measures import ONE_REPLENISHMENT_DAYS, SETTINGS, YEARS
from ..supply_times import ENOUGH, Measured, SupplyTimes, label_of, obstacle_of

PARTS_SHOWN = 10


def show(request: Request, unit_id: int) -> HttpResponseBase:
    unit = fetch(Unit.objects.all(), request.user, unit_id)
    times = SupplyTimes(unit)
    if request.GET.get("format") == "csv":
        return _file(times)
    context = {
        "times": times,
        "leads": [(_("Purchases"), times.purchases), (_("Transfers"), times.transfers)],
        "page": page_of(request, times),
        "offered": times.offered,
        "digest": times.digest,
        "years": YEARS,
        "together": ONE_REPLENISHMENT_DAYS,
    }
    if times.scope.is_above_regions:
        context |= {"regions": times.by_region(), "parts": times.by_part(PARTS_SHOWN)}
    return render(request, "orders/supply_times.html", unit_context(request.user, unit) | context)


def _file(times: SupplyTimes) -> HttpResponseBase:
    header = (
        _("Unit"),
        _("Kit"),
        _("Part"),
        _("Setting"),
        _("Assumed"),
        _("Measured mean"),
        _("Measurements"),
        _("Offer"),
    )
    return csv_files.download("supply-times", header, _file_rows(times))


def _file_rows(times: SupplyTimes) -> Iterator[tuple[object, ...]]:
    labels, obstacle, units = [*map(label_of, SETTINGS)], cache(obstacle_of), times.scope.tree.units
    kits: dict[int, str] = {}
    for chosen in times.batches():
        rows = times.rows[chosen]
        unnamed = Kit.objects.filter(pk__in=Ids(set(rows["kit"].tolist()) - kits.keys())).select_related("asset")
        kits |= {kit.pk: str(kit) for kit in unnamed}
        figures = (each[chosen].tolist() for each in (times.values, times.samples["count"], times.verdicts))
        for (_pk, unit, kit, part, setting, assumed), value, count, verdict in zip(
            rows.tolist(), *figures, strict=True
        ):
            said = obstacle(verdict, int(ENOUGH[setting])) or _("Adopt %(value)s") % {"value": int(value)}
            yield str(units[unit]), kits.get(kit), times.parts.get(part), labels[setting], assumed, value, count, said


@require_POST
def adopt(request: Request, unit_id: int) -> HttpResponse:
    unit = fetch(Unit.objects.all(), request.user, unit_id, Role.OFFICER)
    try:
        chosen = _chosen(request, SupplyTimes(unit))
        with transaction.atomic():
            # The unit, then lines by id, as every writer takes them.
            for each in sorted(chosen, key=lambda each: (each.subject != unit, each.subject.pk)):
                setattr(each.subject, each.setting, each.value)
                changes.save(each.subject, request.user)
    except ValidationError as error:
        messages.error(request, " ".join(error.messages))
    else:
        messages.success(request, _("Measured times adopted: %(count)s.") % {"count": formats.number(len(chosen))})
    return redirect("supply_times", unit.pk)


def _chosen(request: Request, times: SupplyTimes) -> list[Measured]:
    if "all" in request.POST:
        as_seen = request.POST["all"] == times.digest
        chosen = times.offers() if as_seen else []
    else:
        chosen = times.offers(ticked := set(request.POST.getlist("offer")))
        as_seen = len(chosen) == len(ticked)
    # The lines were read after their figures, and somebody may have edited one in between.
    if not as_seen or any(getattr(each.subject, each.setting) not in (None, each.assumed) for each in chosen):
        raise ValidationError(_("These figures were adopted or changed after you opened the page. Check them again."))
    if not chosen:
        raise ValidationError(_("Tick the times to adopt."))
    return chosen
