"""An asset's meter readings."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.core.paging import page_of
from apps.units.access import Request, fetch, rights
from apps.units.editing import form_page
from apps.units.models import Role

from .. import meter_log, meters
from ..asset_timeline import newest_first
from ..forms.readings import ReadingForm, RemoveReadingForm
from ..models import Asset, Reading

READING_FORM = "equipment/reading_form.html"


def history(request: Request, asset_id: int) -> HttpResponse:
    asset = fetch(Asset.objects.all(), request.user, asset_id)
    records = newest_first(asset.records.all().visible_to(request.user)).exclude(odometer_km=None, engine_hours=None)
    records = records.prefetch_related("further_components__component")
    rows: list[Any] = [(each.taken, each, False) for each in asset.readings.all()]
    rows += [(each.started, each, True) for each in records]
    page = page_of(request, sorted(rows, key=lambda row: row[0], reverse=True))
    aside = {
        (meter, source)
        for meter, log in meter_log.load([asset.pk]).items()
        for source in log.source[log.verdict.set_aside].tolist()
    }
    shown = [
        (
            meters.when(at),
            source,
            is_record,
            [name for name in meters.METERS if (name, -source.pk if is_record else source.pk) in aside],
        )
        for at, source, is_record in page
    ]
    context = {"asset": asset, "page": page, "rows": shown} | rights(request.user, asset.unit_id)
    return render(request, "equipment/readings.html", context)


def new(request: Request, asset_id: int) -> HttpResponse:
    asset = fetch(Asset.objects.all(), request.user, asset_id, Role.TECHNICIAN)
    form = ReadingForm(request, Reading(asset=asset))
    return form_page(request, form, _("Add a reading"), asset.get_absolute_url(), template=READING_FORM, about=asset)


def edit(request: Request, reading_id: int) -> HttpResponse:
    reading = fetch(Reading.objects.all(), request.user, reading_id, Role.TECHNICIAN)
    form, back = ReadingForm(request, reading), reverse("readings", args=[reading.asset_id])
    return form_page(request, form, _("Correct the reading"), back, template=READING_FORM, about=reading.asset)


def remove(request: Request, reading_id: int) -> HttpResponse:
    reading = fetch(Reading.objects.all(), request.user, reading_id, Role.TECHNICIAN)
    title, back = _("Remove the reading"), reverse("readings", args=[reading.asset_id])
    intro = _("The reading of %(when)s will no longer count. The change log keeps its values.")
    intro %= {"when": meters.when(reading.taken)}
    return form_page(
        request, RemoveReadingForm(request, reading), title, back, about=reading.asset, intro=intro, button=title
    )
