"""Signing in."""

from typing import Any

from django.contrib.auth.views import LoginView

from ..models import User


class SignIn(LoginView):
    template_name = "units/sign_in.html"

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        return super().get_context_data(**context) | {"nobody_yet": not User.objects.exists()}
