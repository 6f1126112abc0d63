from django.http import HttpResponse, HttpResponseBase
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from apps.analysis.engine import Analysis
from apps.analysis.sentences import turnout as sentences
from apps.analysis.views.page import Context, analysis_page
from apps.core.paging import page_of
from apps.equipment.models import Loan
from apps.units.access import Request, fetch
from apps.units.editing import form_page
from apps.units.models import Role, Unit

from .. import listing
from ..forms.loans import LendForm, ReturnForm
from ..forms.requirements import RequirementsForm
from ..overview import Overview

MOST_LISTED = 200
# Above a region, the table of regions leads to the rest.
MOST_ABOVE_REGIONS = 20


@analysis_page("turnout/turnout.html")
def turnout(request: Request, analysis: Analysis) -> Context | HttpResponseBase:
    if request.GET.get("format") == "csv":
        return listing.download(analysis)
    overview = Overview(analysis, request.user)
    most = MOST_ABOVE_REGIONS if analysis.scope.is_above_regions else MOST_LISTED
    page = page_of(request, overview.by_share)
    page.object_list = [(each, sentences.share(each.share), sentences.counts(each)) for each in page.object_list]
    return {"overview": overview, "page": page, "most": most}


def set_requirements(request: Request, unit_id: int) -> HttpResponse:
    unit = fetch(Unit.objects.all(), request.user, unit_id, Role.OFFICER)
    form = RequirementsForm(request, unit)

    def done() -> str:
        if not (count := len(form.units_set)):
            return _("No number was given, so nothing has changed.")
        said = ngettext("Turnout is set for %(count)s unit.", "Turnout is set for %(count)s units.", count)
        return said % {"count": count}

    return form_page(
        request,
        form,
        _("Required assets"),
        reverse("turnout", args=[unit.pk]),
        done=done,
        template="turnout/requirements.html",
        about=unit,
        button=_("Save the requirements"),
    )


def lend(request: Request, unit_id: int) -> HttpResponse:
    borrower = fetch(Unit.objects.all(), request.user, unit_id, Role.OFFICER)
    form = LendForm(request, borrower)
    return form_page(
        request,
        form,
        _("Lend an asset to %(unit)s") % {"unit": borrower},
        _back(request, borrower.pk),
        done=lambda: _("%(asset)s is on loan to %(unit)s.") % {"asset": form.cleaned_data["asset"], "unit": borrower},
        template="turnout/lend.html",
        about=borrower,
        button=_("Book the loan"),
    )


def give_back(request: Request, loan_id: int) -> HttpResponse:
    loan = fetch(Loan.objects.with_lender(), request.user, loan_id, Role.OFFICER)
    asset, borrower = loan.placement.asset, loan.placement.unit
    return form_page(
        request,
        ReturnForm(request, loan),
        _("Return %(asset)s") % {"asset": asset},
        _back(request, borrower.pk),
        done=_("The loan of %(asset)s has ended.") % {"asset": asset},
        about=borrower,
        template="turnout/return.html",
        button=_("Book the return"),
    )


def _back(request: Request, unit_id: int) -> str:
    """The page on which the button was pressed."""
    given = request.GET.get("next", "")
    is_ours = given.startswith("/") and url_has_allowed_host_and_scheme(given, None)
    return given if is_ours else reverse("turnout", args=[unit_id])
