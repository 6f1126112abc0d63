"""Which backup a new installation is restored from."""

from pathlib import Path
from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.template.defaultfilters import filesizeformat
from django.utils.translation import gettext_lazy as _

from apps.core import formats

from ..backups.found import Found


class RestoreForm(forms.Form):
    found = forms.ChoiceField(label=_("A backup from the server's backup folder"), required=False)
    file = forms.FileField(
        label=_("A backup file from this device"), required=False, widget=forms.FileInput({"accept": ".zip"})
    )

    def __init__(self, backups: list[Found], *arguments: Any) -> None:
        super().__init__(*arguments)
        self.paths = {each.path.name: each.path for each in backups}
        choices = [("", "—"), *((each.path.name, _label(each)) for each in backups)]
        self.fields["found"].choices = choices  # type: ignore[attr-defined]
        if not backups and not self.data.get("found"):
            del self.fields["found"]
            self.fields["file"].required = True

    def clean(self) -> None:
        if not self.errors and bool(self.cleaned_data.get("found")) == bool(self.cleaned_data["file"]):
            raise forms.ValidationError(_("Choose one backup: either from the list or as a file."))

    def source(self) -> Path | UploadedFile:
        return self.cleaned_data["file"] or self.paths[self.cleaned_data["found"]]


def _label(backup: Found) -> str:
    doubt = [str(_("from a damaged database"))] * backup.is_suspect
    return " · ".join([formats.moment(backup.made), *doubt, filesizeformat(backup.size), backup.path.name])
