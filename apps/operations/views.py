from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import BaseUserCreationForm
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters

from apps.core import logs
from apps.units.models import User

from . import first_administrator


class AdministratorForm(BaseUserCreationForm[User]):
    class Meta(BaseUserCreationForm.Meta):
        model = User
        fields = ("username", "full_name")
        help_texts = {"username": _("You will sign in with this. Letters and digits, without spaces.")}

    def __init__(self, data: dict[str, str] | None) -> None:
        super().__init__(data)
        self.fields["password1"].help_text = _("At least 8 characters, not only digits, and not a common password.")
        self.fields["password2"].help_text = ""

    def validate_password_for_user(self, user: User, password_field_name: str = "") -> None:
        """A weak password is the fault of the first box, not of its confirmation."""
        super().validate_password_for_user(user, "password1")  # type: ignore[misc]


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
