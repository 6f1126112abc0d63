"""One line of a kit: its page, its forms and its movements."""

from django.http import HttpResponse
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.equipment.models import Part
from apps.units.access import Request, fetch, unit_context
from apps.units.editing import form_page
from apps.units.models import Role, Unit

from .. import listings, shortages
from ..forms import movements
from ..forms.kits import KeepForm, LineForm, NewLineForm
from ..models import KitLine

ACTIONS: dict[str, type[movements.MovementForm]] = {
    "receive": movements.ReceiptForm,
    "issue": movements.IssueForm,
    "transfer": movements.TransferForm,
    "stocktake": movements.StocktakeForm,
    "write_off": movements.WriteOffForm,
}


def line(request: Request, line_id: int) -> HttpResponse:
    found = fetch(KitLine.objects.all(), request.user, line_id)
    context = {"line": shortages.with_shortages(KitLine.objects.filter(pk=found.pk)).get()}
    listing = listings.movements(request, found.movements.all(), of_one_line=True)
    return listing.respond("spares/line.html", unit_context(request.user, found.kit.unit) | context)


def new(request: Request, unit_id: int) -> HttpResponse:
    unit = fetch(Unit.objects.all(), request.user, unit_id, Role.OFFICER)
    back = reverse("stock", args=[unit.pk])
    return form_page(
        request,
        NewLineForm(request, unit),
        _("Add a part to a kit"),
        back,
        then=lambda made: f"{request.path}?kit={made.kit_id}" if "another" in request.POST else made.get_absolute_url(),
        done=_("The part is added to the kit."),
        template="spares/line_new.html",
        about=unit,
        parts=Part.objects.visible_to(request.user).values_list("name", "measure"),
    )


def edit(request: Request, line_id: int) -> HttpResponse:
    found = fetch(KitLine.objects.all(), request.user, line_id, Role.OFFICER)
    form = LineForm(request, instance=found)
    return form_page(request, form, _("Edit the line"), found.get_absolute_url(), about=_about(found))


def keep(request: Request, line_id: int, retired: bool) -> HttpResponse:
    found = fetch(KitLine.objects.all(), request.user, line_id, Role.OFFICER)
    title = _("Stop keeping") if retired else _("Keep again")
    intro = _("The line leaves the lists and the statistics. Its ledger stays, and you can bring it back.")
    return form_page(
        request,
        KeepForm(request, found, retired),
        title,
        found.get_absolute_url(),
        about=_about(found),
        intro=intro if retired else "",
        button=title,
    )


def book(request: Request, line_id: int, form: type[movements.MovementForm]) -> HttpResponse:
    found = fetch(KitLine.objects.all(), request.user, line_id, Role.OFFICER)
    return form_page(
        request,
        form(request, found),
        form.title,
        found.get_absolute_url(),
        done=_("The movement is booked."),
        template="spares/movement.html",
        about=_about(found),
        line=found,
        is_receipt=form is movements.ReceiptForm,
        is_issue=form is movements.IssueForm,
        is_stocktake=form is movements.StocktakeForm,
    )


def _about(line: KitLine) -> str:
    return f"{line} · {line.kit.unit} · {line.kit}"
