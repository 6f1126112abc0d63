from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.units.models import Unit, User

from ..columns import KINDS
from ..reading import grid

_KIND_CHOICES = [(name, kind.label) for name, kind in KINDS.items()]


def too_large() -> str:
    return gettext("The file is larger than %(limit)s MB. Split it.") % {"limit": grid.MAX_BYTES // 2**20}


class UploadForm(forms.Form):
    file = forms.FileField(
        label=_("File"),
        widget=forms.FileInput({"accept": ".csv,.tsv,.txt,.xlsx,.xlsm,.xls,.ods"}),
        validators=[lambda file: grid.check_bytes(file.size)],
    )
    follows = forms.IntegerField(widget=forms.HiddenInput, required=False)  # the upload that this one corrects

    def __init__(self, *data: Any, **options: Any) -> None:
        super().__init__(*data, **options)
        file = self.fields["file"]
        file.help_text = gettext("CSV, XLSX, XLS or ODS, up to %(limit)s MB.") % {"limit": grid.MAX_BYTES // 2**20}
        file.widget.attrs |= {"data-most-bytes": str(grid.MAX_BYTES), "data-too-large": too_large()}


class ExportForm(forms.Form):
    kind = forms.ChoiceField(label=_("Kind of file"), choices=_KIND_CHOICES, initial="records")
    unit = forms.ModelChoiceField(Unit.objects.none(), label=_("Unit"), empty_label=_("All my units"), required=False)
    format = forms.ChoiceField(label=_("Format"), choices=[("xlsx", "Excel (XLSX)"), ("csv", "CSV")], required=False)

    def __init__(self, user: User, data: Any = None) -> None:
        super().__init__(data, auto_id="export_%s")
        self.fields["unit"].queryset = Unit.objects.visible_to(user)  # type: ignore[attr-defined]
        self.fields["format"].required = data is None
