"""One kit: its page, its form and its stocktake."""

from django.core.paginator import Paginator
from django.db.models import Max
from django.http import HttpResponse
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.units.access import Request, fetch, unit_context
from apps.units.editing import form_page
from apps.units.models import Role, Unit

from .. import listings, shortages
from ..forms.kits import KitForm
from ..forms.movements import KitStocktakeForm
from ..models import Kit

# A line takes two form fields, and Django refuses a request with over a thousand.
COUNTED_AT_ONCE = 400


def kit(request: Request, kit_id: int) -> HttpResponse:
    found = fetch(Kit.objects.all(), request.user, kit_id)
    context = {"kit": shortages.with_line_counts(Kit.objects.filter(pk=found.pk)).get()}
    listing = listings.lines(request, found.lines.all())
    return listing.respond("spares/kit.html", unit_context(request.user, found.unit) | context)


def new(request: Request, unit_id: int) -> HttpResponse:
    unit = fetch(Unit.objects.all(), request.user, unit_id, Role.OFFICER)
    form, back = KitForm(request, Kit(unit=unit)), reverse("stock", args=[unit.pk])
    return form_page(request, form, _("Add a kit"), back, then=Kit.get_absolute_url, about=unit)


def edit(request: Request, kit_id: int) -> HttpResponse:
    found = fetch(Kit.objects.all(), request.user, kit_id, Role.OFFICER)
    about = f"{found.unit} · {found}"
    return form_page(request, KitForm(request, found), _("Edit the kit"), found.get_absolute_url(), about=about)


def stocktake(request: Request, kit_id: int) -> HttpResponse:
    found = fetch(Kit.objects.all(), request.user, kit_id, Role.OFFICER)
    lines = found.lines.select_related("part").annotate(last_movement=Max("movements")).order_by("part__sort_key", "pk")
    page = Paginator(lines.filter(shortages.IN_USE), COUNTED_AT_ONCE).get_page(request.GET.get("page"))
    # The lines that the person was shown, whatever was added or retired since.
    sent = [line for line in lines if f"count_{line.pk}" in request.POST] if request.POST else []
    back = found.get_absolute_url()
    return form_page(
        request,
        KitStocktakeForm(request, sent or list(page)),
        _("Count the whole kit"),
        back,
        then=lambda booked: f"{request.path}?page={page.next_page_number()}" if page.has_next() else back,
        done=_("The stocktake is booked."),
        template="spares/kit_stocktake.html",
        about=f"{found.unit} · {found}",
        page=page,
    )
