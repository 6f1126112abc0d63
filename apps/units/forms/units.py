"""Forms for a unit, its settings and its emergencies."""

from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.core import text
from apps.core.forms.fields import field_for

from .. import changes, structure
from ..access import Request, role_on
from ..editing import ActionForm, TrackedForm
from ..models import Emergency, Role, Unit


class UnitChoice(forms.ModelChoiceField):
    """Names repeat across a service; codes do not."""

    def label_from_instance(self, unit: Any) -> str:
        return f"{unit.name} ({unit.code})"


class UnitForm(TrackedForm):
    role = Role.ADMINISTRATOR
    duplicate = ("code", _("This code is not available."))

    parent = UnitChoice(Unit.objects.all(), label=_("Parent unit"), empty_label="—")

    class Meta(TrackedForm.Meta):
        model = Unit
        fields = ("name", "code", "parent")
        help_texts = {"code": _("Short and unique. Imported files name the unit by it.")}
        error_messages = {"code": {"unique": _("This code is not available.")}}

    def __init__(self, request: Request, **options: Any) -> None:
        super().__init__(request, **options)
        if self.user.is_superuser:
            self.fields["parent"].required = False
            self.fields["parent"].help_text = _("Leave empty for a top unit.")
        if (self.instance.pk and not structure.may_detach(self.user, self.instance)) or not Unit.objects.exists():
            del self.fields["parent"]

    def perform(self) -> Unit:
        return structure.save(self.edited(), self.user)


class RemovalForm(ActionForm):
    def __init__(self, request: Request, unit: Unit) -> None:
        super().__init__(request)
        self.unit = unit

    def perform(self) -> Unit:
        structure.remove(self.unit, self.user)
        return self.unit


class SettingsForm(TrackedForm):
    class Meta(TrackedForm.Meta):
        model = Unit
        fields = ("readiness_target", "sufficiency_target", "delivery_hours", "log_start", "separate_approver")
        help_texts = {
            "readiness_target": _("The share of time that equipment should be ready, from 0.5 to 0.9999."),
            "sufficiency_target": _("The chance that a kit lasts until it is refilled, from 0.5 to 0.999."),
            "delivery_hours": _("How long a repair waits for a part that the kit lacks."),
            "log_start": _("The day since which every failure has been logged. Earlier time is not counted."),
            "separate_approver": _(
                "Whoever drafted, edited or submitted a requisition cannot approve it. "
                "Only an administrator changes this."
            ),
        }
        widgets = {"separate_approver": forms.Select(choices=[("", "—"), (True, _("yes")), (False, _("no"))])}

    def __init__(self, request: Request, **options: Any) -> None:
        super().__init__(request, **options)
        # Otherwise an author could lift the rule that binds them.
        if role_on(self.user, self.instance.pk) < Role.ADMINISTRATOR:
            del self.fields["separate_approver"]

    def clean_log_start(self) -> Any:
        structure.check_log_start(day := self.cleaned_data["log_start"])
        return day


class EmergencyForm(TrackedForm):
    class Meta(TrackedForm.Meta):
        model = Emergency
        fields = ("name", "first_day", "last_day", "load_factor")
        help_texts = {
            "last_day": _("Leave empty while it goes on."),
            "load_factor": _("How many times more often equipment fails. Leave empty to use each type’s own factor."),
        }

    def perform(self) -> Emergency:
        structure.take_turns()
        typed = self.edited()
        others = Emergency.objects.filter(unit=typed.unit_id, first_day=typed.first_day, withdrawn=False)
        for other in others.exclude(pk=typed.pk):
            if text.key(other.name) == text.key(typed.name):
                if not typed.pk and changes.snapshot(other) == changes.snapshot(typed):
                    return other  # the form was sent twice
                raise ValidationError({"name": gettext("This emergency is already declared from that day.")})
        return changes.save(typed, self.user)


class EndForm(TrackedForm):
    last_day = field_for(Emergency._meta.get_field("last_day"), required=True)

    class Meta(TrackedForm.Meta):
        model = Emergency
        fields = ("last_day",)


class WithdrawalForm(TrackedForm):
    class Meta(TrackedForm.Meta):
        model = Emergency
        fields = ()

    def perform(self) -> Emergency:
        self.instance.withdrawn = True
        return super().perform()
