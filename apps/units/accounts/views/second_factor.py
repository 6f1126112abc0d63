"""Turning one's own second factor on and off, and resetting somebody else's."""

from datetime import timedelta

import pyotp
import segno
from django.contrib import messages
from django.core import signing
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters

from ...access import Request
from ...editing import form_page
from ...models import SecondFactor
from .. import second_factor
from ..forms.second_factor import EnrolmentForm, FactorResetForm, PasswordAndCodeForm, PasswordForm
from .people import changeable

OFFER_LIFETIME = timedelta(minutes=30)


@never_cache
@sensitive_post_parameters()
def own(request: Request) -> HttpResponse:
    # A new secret key ended every session, so whoever replaces an unreadable factor has given a recovery code.
    if (factor := SecondFactor.objects.filter(user=request.user).first()) and factor.is_readable:
        return _manage(request, factor)
    # A secret is stored only once a code has confirmed it. Until then it travels in the form, tied to this session.
    signer = signing.TimestampSigner(salt=f"second-factor-offer {request.session.session_key}")
    if offer := request.POST.get("offer"):
        try:
            return _enrol(request, signer.unsign(offer, max_age=OFFER_LIFETIME), offer)
        except signing.BadSignature:
            messages.warning(request, _("That took too long. Remove the entry from the app and start again."))
            return redirect("second_factor")
    form = PasswordForm(request)
    if form.is_valid():
        return _enrol(request, secret := pyotp.random_base32(), signer.sign(secret))
    return render(request, "units/second_factor.html", {"form": form, "is_lost": bool(factor)})


def _enrol(request: Request, secret: str, offer: str) -> HttpResponse:
    form = EnrolmentForm(request, secret)
    if codes := form.submit():
        return render(request, "units/recovery_codes.html", {"codes": codes})
    address = pyotp.TOTP(secret).provisioning_uri(request.user.username, issuer_name="Hotovnist")
    context = {
        "form": form,
        "offer": offer,
        "picture": segno.make_qr(address).svg_data_uri(scale=5, light="white"),
        "key": " ".join(secret[start : start + 4] for start in range(0, len(secret), 4)),
    }
    return render(request, "units/second_factor_enrol.html", context)


def _manage(request: Request, factor: SecondFactor) -> HttpResponse:
    if "offer" in request.POST:  # the confirming form, sent twice
        messages.warning(
            request, _("The second factor is already on. If you did not save the recovery codes, get new ones.")
        )
        return redirect("second_factor")
    form = PasswordAndCodeForm(request)
    if not form.is_valid():
        return render(
            request, "units/second_factor.html", {"form": form, "is_on": True, "left": len(factor.recovery_digests)}
        )
    if "turn_off" not in request.POST:
        return render(request, "units/recovery_codes.html", {"codes": second_factor.renew_recovery_codes(request.user)})
    second_factor.turn_off(request.user, request.user)
    messages.success(request, _("The second factor is off."))
    return redirect("account")


def reset(request: Request, person_id: int) -> HttpResponse:
    if (person := changeable(request, person_id)) == request.user:
        return redirect("second_factor")  # which asks for the password and a code
    return form_page(
        request,
        FactorResetForm(request, person),
        _("Reset the second factor"),
        person.get_absolute_url(),
        done=_("The second factor is off."),
        about=str(person),
        intro=_(
            "Make sure that it is this person who asks. They are signed out everywhere, "
            "and the password alone lets them in until they set up the app again."
        ),
        button=_("Reset the second factor"),
    )
