"""Forms for accounts, roles and passwords."""

from typing import Any

from django import forms
from django.contrib.auth import password_validation, update_session_auth_hash
from django.core.exceptions import ValidationError
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from ... import changes
from ...access import Request
from ...editing import Action, ActionForm, TrackedForm
from ...forms.units import UnitChoice
from ...models import Grant, Role, Unit, User
from ...models.people import username_key
from .. import people

TAKEN = _("This username is not available.")
PASSWORD_RULES = _("At least 8 characters, not only digits, and not a common password.")
ROLES = [
    (Role.VIEWER, _("Viewer: sees everything, changes nothing")),
    (Role.TECHNICIAN, _("Technician: also logs failures and repairs")),
    (Role.OFFICER, _("Logistics officer: also equipment, kits and imports")),
    (Role.ADMINISTRATOR, _("Administrator: also units and people")),
]


def password_field(label: StrOrPromise, hint: StrOrPromise = "", fill: str = "new-password") -> forms.CharField:
    return forms.CharField(label=label, help_text=hint, strip=False, widget=forms.PasswordInput({"autocomplete": fill}))


def unit_field() -> UnitChoice:
    hint = _("The role covers this unit and everything under it.")
    return UnitChoice(Unit.objects.all(), label=_("Unit"), help_text=hint, empty_label="—")


def role_field() -> forms.TypedChoiceField:
    return forms.TypedChoiceField(label=_("Role"), choices=ROLES, coerce=int, widget=forms.RadioSelect)


def approves_field() -> forms.BooleanField:
    hint = _(
        "For a commander: approves and rejects requisitions, and gains no other right. "
        "Logistics officers and administrators always may."
    )
    return forms.BooleanField(label=_("May approve requisitions"), help_text=hint, required=False)


def check_new_password(form: Action, person: User) -> None:
    if password := form.cleaned_data.get("password1"):
        if form.cleaned_data.get("password2", password) != password:
            form.add_error("password2", gettext("The two passwords differ."))
        try:
            password_validation.validate_password(password, person)
        except ValidationError as error:
            form.add_error("password1", error)


class PersonForm(TrackedForm):
    role = Role.ADMINISTRATOR
    duplicate = ("username", TAKEN)

    class Meta(TrackedForm.Meta):
        model = User
        fields: tuple[str, ...] = ("full_name", "username", "is_active", "is_superuser")
        labels = User.log_labels
        help_texts = {
            "username": _("For signing in. Letters and digits, without spaces; letter case does not matter."),
            "is_active": _(
                "Untick to deactivate the account. Its sessions end and its API tokens are revoked for good. "
                "Its roles and history are kept."
            ),
            "is_superuser": _("Every right in every unit, whatever the roles."),
        }

    def __init__(self, request: Request, **options: Any) -> None:
        super().__init__(request, **options)
        self.fields["username"].widget.attrs |= {"autocapitalize": "none", "autocomplete": "off"}
        if not self.user.is_superuser:
            self.fields.pop("is_superuser", None)

    def clean_username(self) -> str:
        username = self.cleaned_data["username"]
        if User.objects.filter(key=username_key(username)).exclude(pk=self.instance.pk).exists():
            raise ValidationError(TAKEN)
        return username

    def perform(self) -> User:
        return people.save(self.edited(), self.user)


class NewPersonForm(PersonForm):
    unit = unit_field()
    granted = role_field()
    approves = approves_field()
    password1 = password_field(_("Password"), PASSWORD_RULES)
    password2 = password_field(_("The password again"))

    class Meta(PersonForm.Meta):
        fields = ("full_name", "username")

    def clean(self) -> None:
        super().clean()
        check_new_password(self, User(username=self.cleaned_data.get("username", "")))

    def perform(self) -> User:
        person, unit = self.instance, self.cleaned_data["unit"]
        person.set_password(self.cleaned_data["password1"])
        person.first_unit_id = unit.pk
        changes.save(person, self.user)
        people.set_role(person, unit.pk, self.cleaned_data["granted"], self.user, self.cleaned_data["approves"])
        return person


class AboutPerson(ActionForm):
    role = Role.ADMINISTRATOR

    def __init__(self, request: Request, person: User, **options: Any) -> None:
        super().__init__(request, **options)
        self.request, self.person = request, person


class GrantForm(AboutPerson):
    unit = unit_field()
    granted = role_field()
    approves = approves_field()

    def perform(self) -> User:
        typed = self.cleaned_data
        people.set_role(self.person, typed["unit"].pk, typed["granted"], self.user, typed["approves"])
        return self.person


class RevocationForm(AboutPerson):
    def __init__(self, request: Request, grant: Grant) -> None:
        super().__init__(request, grant.user)
        self.unit_id = grant.unit_id

    def perform(self) -> User:
        people.set_role(self.person, self.unit_id, None, self.user)
        return self.person


class ResetForm(AboutPerson):
    password1 = password_field(_("New password"), PASSWORD_RULES)
    password2 = password_field(_("The password again"))
    revoke_tokens = forms.BooleanField(label=_("Also revoke all API tokens"), required=False)

    def __init__(self, request: Request, person: User) -> None:
        super().__init__(request, person)
        if names := self._working_tokens():
            hint = gettext(
                "Otherwise these keep working: %(names)s. Tick it if somebody else may have known the password. "
                "The programs that use them will need new tokens."
            )
            self.fields["revoke_tokens"].help_text = hint % {"names": names}
        else:
            del self.fields["revoke_tokens"]

    def _working_tokens(self) -> str:
        return ", ".join(self.person.tokens.all().working().order_by("pk").values_list("name", flat=True))

    def clean(self) -> None:
        check_new_password(self, self.person)

    def perform(self) -> User:
        revoke = self.cleaned_data.get("revoke_tokens", False)
        return people.set_password(self.person, self.cleaned_data["password1"], self.user, revoke)

    def outcome(self) -> str:
        if names := self._working_tokens():
            return gettext("The password is changed. These API tokens still work: %(names)s.") % {"names": names}
        if self.cleaned_data.get("revoke_tokens"):
            return gettext("The password is changed, and the API tokens are revoked.")
        return gettext("The password is changed.")


class OwnPasswordForm(ResetForm):
    current = password_field(_("Current password"), fill="current-password")
    field_order = ["current"]

    def clean_current(self) -> None:
        people.confirm_password(self.request, self.cleaned_data["current"])

    def perform(self) -> User:
        changed = super().perform()
        self.request.user.password = changed.password
        update_session_auth_hash(self.request, changed)
        return changed
