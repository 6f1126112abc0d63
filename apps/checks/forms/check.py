"""A whole station on one screen. What is not touched is in order."""

import hashlib
from typing import Any, NamedTuple

from django import forms
from django.utils.text import Truncator
from django.utils.translation import gettext as _

from apps.core import clock, formats
from apps.core.forms.fields import FloatField, TextField
from apps.equipment import meters
from apps.equipment.models import Reading
from apps.equipment.models.asset import METER_LIMIT
from apps.failures.models import Kind, Record
from apps.units.access import Request
from apps.units.editing import ActionForm, RequestKey
from apps.units.models import Unit

from .. import checklists, recording
from ..models import ShiftCheck
from ..sheet import Line

# Keeps a request well within Django's limit on the number of fields. The rest come up after saving.
MOST_ASSETS = 100
NOTE_LENGTH = 1000
_PARTS = ("failed", "verdict", "note", *meters.METERS, "skipped")


class Row(NamedTuple):
    line: Line
    fields: dict[str, forms.BoundField]
    is_open: bool


class _Ticks(forms.MultipleChoiceField):
    """An item that has left the list is reported as a changed list, and not as a bad choice."""

    widget = forms.CheckboxSelectMultiple

    def valid_value(self, value: Any) -> bool:
        return True


class CheckForm(ActionForm):
    request_key = RequestKey()
    # The day, and each asset with its list, as the person saw them. Nothing else is ever passed.
    shown = forms.CharField(widget=forms.HiddenInput, required=False)
    # The meter values that were questioned, so that another slip is questioned afresh.
    confirmed = forms.CharField(widget=forms.HiddenInput, required=False)

    def __init__(self, request: Request, unit: Unit, lines: list[Line]) -> None:
        super().__init__(request)
        self.unit, self.warnings = unit, list[str]()
        self._day, *seen = self.data.get("shown", "").split() or [""]
        self._seen = {pk: listed for pk, _colon, listed in (each.partition(":") for each in seen)}
        if self.is_bound:
            # One that went into repair meanwhile stays only if the person has something to say of it.
            chosen = [x for x in lines if str(x.asset.pk) in self._seen and (not x.repair or self._typed(x, "failed"))]
        else:
            working = [x for x in lines if not x.repair]
            chosen = [x for x in working if not x.checked_at] or working
        self.lines, self.left_for_later = chosen[:MOST_ASSETS], max(len(chosen) - MOST_ASSETS, 0)
        self.is_repeat = all(x.checked_at for x in self.lines)
        self.initial["shown"] = self._as_shown()
        last = meters.last_of_each([x.asset.pk for x in self.lines])
        for line in self.lines:
            self.fields |= {_name(line, part): field for part, field in _fields(line, last[line.asset.pk]).items()}

    def _as_shown(self) -> str:
        return " ".join([str(clock.today()), *(f"{x.asset.pk}:{checklists.fingerprint(x.items)}" for x in self.lines)])

    def _typed(self, line: Line, part: str) -> bool:
        return bool(self.data.get(_name(line, part)))

    @property
    def rows(self) -> list[Row]:
        return [
            Row(x, {part: self[_name(x, part)] for part in _PARTS}, any(self._typed(x, part) for part in _PARTS))
            for x in self.lines
        ]

    @property
    def key(self) -> str | None:
        """Returns a key that covers what was typed, so that a form changed and sent again is another check."""
        if not self.data.get("request_key"):
            return None
        ignored = ("csrfmiddlewaretoken", "confirmed", "shown")
        typed = sorted(each for each in self.data.lists() if each[0] not in ignored and any(each[1]))  # type: ignore[attr-defined]
        return hashlib.sha256(repr((self.unit.pk, self.user.pk, typed)).encode()).hexdigest()

    def submit(self) -> Any:
        # The first sending may have changed what this form now offers.
        return recording.already_stored(self.key) or super().submit()

    def clean(self) -> None:
        self._require_what_was_shown()
        for line in self.lines:
            said = self._said(line)
            fault = said["failed"] or said["note"] or said["verdict"]
            if said["skipped"] and (fault or any(said[meter] is not None for meter in meters.METERS)):
                self._blame(
                    line, "skipped", _("This asset has a fault or a reading entered. Clear it, or untick this box.")
                )
            elif fault and not said["failed"]:
                self._blame(line, "failed", _("Tick the item that is not in order."))
            elif fault and not said["verdict"]:
                self._blame(line, "verdict", _("Say whether it can still be used."))

    def _require_what_was_shown(self) -> None:
        offered = {_name(x, "failed") for x in self.lines}
        lost = any(name.endswith("-failed") and name not in offered for name in self.data)
        if lost or any(self._seen[str(x.asset.pk)] != checklists.fingerprint(x.items) for x in self.lines):
            self.add_error(
                None, _("The equipment or its checklist has changed meanwhile. Look it over and save again.")
            )
        elif self._day != str(clock.today()):
            self.add_error(None, _("This form was opened on an earlier day. Save it again only if it holds today."))
        self.data["shown"] = self._as_shown()  # type: ignore[index]

    def _blame(self, line: Line, part: str, cause: str) -> None:
        if _name(line, part) not in self.errors:
            self.add_error(_name(line, part), f"{line.asset}. {cause}")

    def _said(self, line: Line) -> dict[str, Any]:
        return {part: self.cleaned_data.get(_name(line, part)) for part in _PARTS}

    def perform(self) -> ShiftCheck | None:
        answers, doubts, questioned = [], [], []
        for line in self.lines:
            if (said := self._said(line))["skipped"]:
                continue
            values, verdict = {meter: said[meter] for meter in meters.METERS}, said["verdict"]
            same_as = int(verdict) if verdict.isdecimal() else None
            answers.append(
                recording.Answer(
                    line.asset.pk, said["failed"], verdict == Kind.FAILURE, same_as, said["note"], **values
                )
            )
            for meter, doubt in meters.warnings(line.asset, clock.now(), values).items():
                doubts.append(f"{line.asset} · {self.fields[_name(line, meter)].label}: {doubt}")
                questioned.append(f"{_name(line, meter)}={values[meter]}")
        if not set(questioned) <= set(self.cleaned_data["confirmed"].split()):
            self.warnings = doubts
            self.data["confirmed"] = " ".join(questioned)  # type: ignore[index]
            return None
        return recording.save(self.unit, answers, self.user, self.key)


def _name(line: Line, part: str) -> str:
    return f"a{line.asset.pk}-{part}"


def _fields(line: Line, last: dict[str, meters.Value]) -> dict[str, forms.Field]:
    verdicts = [
        (Kind.DEFECT.value, _("Yes: log a defect")),
        (Kind.FAILURE.value, _("No: log a failure")),
        *(
            (str(each.pk), _("Yes, and it is already logged: %(what)s") % {"what": _brief(each)})
            for each in line.defects
        ),
    ]
    fields: dict[str, forms.Field] = {
        "failed": _Ticks(label=_("Tick what is not in order"), choices=line.items, required=False),
        "verdict": forms.ChoiceField(
            label=_("Can it still be used?"), choices=verdicts, widget=forms.RadioSelect, required=False
        ),
        "note": TextField(label=_("What is wrong"), max_length=NOTE_LENGTH, required=False),
        "skipped": forms.BooleanField(label=_("Not checked now, for example out on a call"), required=False),
    }
    for meter in meters.METERS:
        label = Reading._meta.get_field(meter).verbose_name  # type: ignore[union-attr]
        fields[meter] = FloatField(label=label, min_value=0, max_value=METER_LIMIT, required=False)
        if value := last.get(meter):
            named = {"value": formats.amount(value.value), "when": meters.when(value.at)}
            fields[meter].help_text = _("Last value: %(value)s (%(when)s).") % named
    return fields


def _brief(record: Record) -> str:
    return f"{formats.day(record.started)} {Truncator(record.description or record.component or '').chars(80)}".strip()
