"""The wording around a unit's documents."""

from apps.units.access import Request
from apps.units.editing import TrackedForm
from apps.units.models import Unit

from ..models import Wording


class WordingForm(TrackedForm):
    class Meta(TrackedForm.Meta):
        model = Wording
        fields = [
            "organisation",
            "addressee",
            "approval_heading",
            "approver_post",
            "approver_name",
            "signer_post",
            "signer_name",
        ]

    def __init__(self, request: Request, unit: Unit) -> None:
        super().__init__(request, instance=Wording.objects.filter(unit=unit).first() or Wording(unit=unit))
        if self.instance.pk is None:
            # No stored version has this number, so wording that somebody else saves first is a conflict.
            self.initial["seen_version"] = -1

    def edited(self) -> Wording:
        return super().edited() if self.instance.pk else self.instance
