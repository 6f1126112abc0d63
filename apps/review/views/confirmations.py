"""The values that people have said are right."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from apps.analysis.engine import Scope
from apps.core.paging import page_of
from apps.equipment.models import Confirmation
from apps.units import history
from apps.units.access import Request, fetch, unit_context
from apps.units.models import Change, Unit

from .. import deciding
from .roles import require_some_right, roles_in


def confirmed(request: Request, unit_id: int) -> HttpResponse:
    scope = Scope(fetch(Unit.objects.all(), request.user, unit_id))
    page = page_of(request, scope.within(Confirmation.objects.all()).select_related("unit").order_by("-pk"))
    made = Change.objects.filter(
        model=Confirmation._meta.label_lower, object_id__in=[each.pk for each in page], action=Change.Action.CREATED
    )
    entries = {each.change.object_id: each for each in history.entries(made.order_by("pk"), request.user)}
    roles = roles_in(scope, request.user)
    rows = [
        (each, entries.get(each.pk), roles[each.unit_id] >= deciding.role_to_confirm(each.subject)) for each in page
    ]
    context = {"page": page, "rows": rows, "several_units": len(scope.units) > 1}
    return render(request, "review/confirmed.html", unit_context(request.user, scope.unit) | context)


@require_POST
def take_back(request: Request, unit_id: int) -> HttpResponse:
    """Withdraw a confirmation. Sending the form twice is harmless."""
    scope = Scope(fetch(Unit.objects.all(), request.user, unit_id))
    require_some_right(scope, request.user)
    subject = request.POST.get("subject", "")
    if confirmation := scope.within(Confirmation.objects.filter(subject=subject)).first():
        deciding.take_back(confirmation, request.user)
        messages.success(request, _("Taken back. If the value is still doubtful, the check lists it again."))
    else:
        messages.info(request, _("This was already taken back."))
    return redirect("review_confirmed", unit_id)
