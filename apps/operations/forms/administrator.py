"""The first account."""

from django.contrib.auth.forms import BaseUserCreationForm
from django.utils.translation import gettext_lazy as _

from apps.units.models import User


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
