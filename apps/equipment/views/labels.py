"""QR labels to print. Scanning one opens the failure form with its asset chosen."""

import ipaddress
from collections.abc import Sequence
from typing import Any
from urllib.parse import urlsplit

import segno
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.safestring import mark_safe

from apps.core import addresses
from apps.core.paging import page_of
from apps.units.access import Request, fetch
from apps.units.models import Unit

from ..models import Asset
from .asset_list import listing_of

PER_SHEET = 12
SHEETS_AT_ONCE = 10


def of_asset(request: Request, asset_id: int) -> HttpResponse:
    asset = fetch(Asset.objects.all(), request.user, asset_id)
    return _sheets(request, [asset], about=asset, back=asset.get_absolute_url())


def of_unit(request: Request, unit_id: int) -> HttpResponse:
    unit = fetch(Unit.objects.all(), request.user, unit_id)
    page = page_of(request, listing_of(request, unit).rows, PER_SHEET * SHEETS_AT_ONCE)
    return _sheets(request, list(page), about=unit, back=reverse("assets", args=[unit.pk]), page=page)


def _sheets(request: Request, assets: Sequence[Asset], **context: Any) -> HttpResponse:
    form = addresses.absolute(request, reverse("record_new"))
    labels = [(asset, _code(f"{form}?asset={asset.pk}")) for asset in assets]
    context |= {
        "sheets": [labels[start : start + PER_SHEET] for start in range(0, len(labels), PER_SHEET)],
        "address": addresses.absolute(request, "/"),
        "is_local": _only_this_computer(urlsplit(form).hostname or ""),
    }
    return render(request, "equipment/labels.html", context)


def _code(url: str) -> str:
    # Level Q still reads with a quarter of the label scratched or dirty. The SVG holds paths and no text.
    svg = segno.make_qr(url, error="q").svg_inline(omitsize=True, light="#fff", svgclass=None, lineclass=None)
    return mark_safe(svg)


def _only_this_computer(host: str) -> bool:
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        return host.rpartition(".")[2] == "localhost"
    return address.is_loopback or address.is_unspecified
