"""What an officer does to an asset."""

from typing import Any
from urllib.parse import urlencode

from django.http import HttpResponse
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.units.access import Request, fetch
from apps.units.editing import Action, form_page
from apps.units.models import Role, Unit

from ..forms.assets import EditAssetForm, NewAssetForm, ReinstateForm, WriteOffForm
from ..forms.placements import PlacementForm, StateForm, TransferForm, WithdrawForm
from ..models import Asset, EquipmentType, Placement

ASSET_FORM = "equipment/asset_form.html"


def _managed(request: Request, asset_id: int) -> Asset:
    return fetch(Asset.objects.all(), request.user, asset_id, Role.OFFICER)


def _page(request: Request, asset: Asset, form: Action, title: str, **context: Any) -> HttpResponse:
    return form_page(request, form, title, asset.get_absolute_url(), about=asset.number, **context)


def new(request: Request, unit_id: int) -> HttpResponse:
    unit = fetch(Unit.objects.all(), request.user, unit_id, Role.OFFICER)

    def then(asset: Asset) -> str:
        if "another" not in request.POST:
            return asset.get_absolute_url()
        return f"{reverse('asset_new', args=[asset.unit_id])}?{urlencode({'type': asset.type.name})}"

    return form_page(
        request,
        NewAssetForm(request, initial={"unit": unit.pk, "type_name": request.GET.get("type", "")}),
        _("Add an asset"),
        reverse("assets", args=[unit.pk]),
        then,
        _("Asset %(number)s is added.") % {"number": request.POST.get("number", "").strip()},
        ASSET_FORM,
        about=unit,
        types=EquipmentType.objects.visible_to(request.user),
        offers_another=True,
    )


def edit(request: Request, asset_id: int) -> HttpResponse:
    asset = _managed(request, asset_id)
    types = EquipmentType.objects.visible_to(request.user)
    return _page(request, asset, EditAssetForm(request, asset), _("Edit the asset"), template=ASSET_FORM, types=types)


def change_state(request: Request, asset_id: int) -> HttpResponse:
    asset = _managed(request, asset_id)
    intro = _("Time laid up is left out of the figures. A repair needs no change here: it follows from the log.")
    return _page(request, asset, StateForm(request, asset), _("Change the state"), intro=intro)


def transfer(request: Request, asset_id: int) -> HttpResponse:
    asset = _managed(request, asset_id)
    intro = _("Earlier records stay with the unit that held the asset then. Its object kits go with it.")
    return _page(request, asset, TransferForm(request, asset), _("Transfer to another unit"), intro=intro)


def write_off(request: Request, asset_id: int) -> HttpResponse:
    asset = _managed(request, asset_id)
    intro = _("After its last day the asset leaves the lists and the head count. Its history stays in the figures.")
    return _page(request, asset, WriteOffForm(request, asset), _("Write off the asset"), intro=intro)


def reinstate(request: Request, asset_id: int) -> HttpResponse:
    asset = _managed(request, asset_id)
    intro = _("The asset will count as if it had never left service.")
    title = _("Undo the write-off")
    return _page(request, asset, ReinstateForm(request, asset), title, intro=intro, button=title)


def _placement(request: Request, placement_id: int) -> Placement:
    placement = fetch(Placement.objects.all(), request.user, placement_id, Role.OFFICER)
    placement.asset = _managed(request, placement.asset_id)
    return placement


def correct_placement(request: Request, placement_id: int) -> HttpResponse:
    placement = _placement(request, placement_id)
    return _page(
        request,
        placement.asset,
        PlacementForm(request, placement),
        _("Correct the history entry"),
        template="equipment/placement_form.html",
        intro=_("This is for mistakes. For a real move, use a transfer or a change of state, which keeps the past."),
        removable=placement.since is not None,
    )


def remove_placement(request: Request, placement_id: int) -> HttpResponse:
    placement = _placement(request, placement_id)
    title = _("Remove the history entry")
    return _page(
        request,
        placement.asset,
        WithdrawForm(request, placement),
        title,
        template="equipment/placement_remove.html",
        placement=placement,
        button=title,
    )
