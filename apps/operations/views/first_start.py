from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters

from apps.core import logs

from .. import first_administrator
from ..forms.administrator import AdministratorForm


@login_not_required
@never_cache
@sensitive_post_parameters()
def create_administrator(request: HttpRequest, token: str) -> HttpResponse:
    if not first_administrator.is_needed():
        return _dead_link(request, used=True)
    if not first_administrator.is_valid(token):
        return _dead_link(request, used=False)
    form = AdministratorForm(request.POST if request.method == "POST" else None)
    if not form.is_valid():
        return render(request, "operations/first_administrator.html", {"form": form})
    user = form.save(commit=False)
    if not first_administrator.create(user):
        return _dead_link(request, used=True)
    logs.event("first-administrator-created", user=user.username)
    login(request, user, backend="django.contrib.auth.backends.ModelBackend")
    return redirect("home")


def _dead_link(request: HttpRequest, used: bool) -> HttpResponse:
    return render(request, "operations/dead_link.html", {"used": used}, status=410 if used else 404)
