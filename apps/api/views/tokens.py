"""The pages beside the API: tokens, and the documentation."""

from django.contrib import messages
from django.db.models import F
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext
from django.views.decorators.cache import never_cache

from apps.units.access import Request
from apps.units.accounts.views.people import changeable
from apps.units.models import User

from ..forms.tokens import TokenForm
from ..models import Token


def _revoke(request: Request, owner: User) -> HttpResponse:
    if not request.POST["revoke"].isdecimal():
        raise Http404
    token = get_object_or_404(Token, user=owner, pk=int(request.POST["revoke"][:18]))
    Token.objects.filter(pk=token.pk).revoke(request.user)
    messages.success(request, gettext("The token is revoked."))
    return redirect(request.path)


def _page(request: Request, owner: User, **context: object) -> HttpResponse:
    tokens = owner.tokens.select_related("revoked_by").order_by(F("revoked").desc(nulls_first=True), "-pk")
    return render(request, "api/tokens.html", {"owner": owner, "tokens": tokens} | context)


@never_cache
def own_tokens(request: Request) -> HttpResponse:
    if "revoke" in request.POST:
        return _revoke(request, request.user)
    form = TokenForm(request)
    # Shown in this very answer: a redirect would have to store the secret on the way.
    return _page(request, request.user, secret=form.submit(), form=form)


def person_tokens(request: Request, person_id: int) -> HttpResponse:
    person = changeable(request, person_id)
    return _revoke(request, person) if "revoke" in request.POST else _page(request, person)
