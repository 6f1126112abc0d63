"""The form that accepts norms. It carries the moment and a fingerprint of the figures that it showed."""

from collections.abc import Iterator
from datetime import date
from typing import Any, NamedTuple

from django import forms
from django.core import signing
from django.core.exceptions import ValidationError
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.analysis.engine import Analysis, Period
from apps.analysis.engine.kits import LineResult
from apps.core import formats
from apps.core.forms.fields import TextField, WholeField
from apps.units.access import Request
from apps.units.editing import ActionForm, RequestKey

from .. import norms
from ..norms import Offer, key_of

LARGEST_NORM = 10**9 - 1
SALT = "orders.norms"


class OfferedNorm(NamedTuple):
    result: LineResult
    offered: int
    sufficiency_after: float
    tick: forms.BoundField
    norm: forms.BoundField
    seen: forms.BoundField


class AcceptForm(ActionForm):
    """Only one page of lines has fields, so their number is bounded; `everything` stands for all that are offered."""

    duplicate = (None, _("Somebody else changed these kits meanwhile. Check the figures and accept again."))

    everything = forms.BooleanField(required=False)
    reason = TextField(label=_("Reason"), required=False, max_length=1000, widget=forms.Textarea({"rows": 2}))
    shown = forms.CharField(widget=forms.HiddenInput, required=False)
    request_key = RequestKey()

    def __init__(self, request: Request, analysis: Analysis, offer: Offer, page: list[LineResult]) -> None:
        super().__init__(request)
        self.analysis, self.offer, self.offered = analysis, offer, offer.listed
        self.current = {key_of(each): each for each in analysis.line_results if key_of(each) in offer.norms}
        # The order may have changed since, so a form that was sent keeps its own lines.
        self.sent = [name.removeprefix("seen-") for name in self.data if name.startswith("seen-")]
        self.results = [self.current[key] for key in self.sent if key in self.current] or page
        label = gettext("Accept all the lines, on every page: %(count)s")
        self.fields["everything"].label = label % {"count": formats.number(len(self.offered))}
        period = analysis.period
        moment = [period.first.isoformat(), period.last.isoformat(), period.now, analysis.emergency]
        whole = norms.fingerprint(analysis, self.offered, offer)
        self.initial["shown"] = signing.Signer(salt=SALT).sign_object([*moment, whole])
        for result in self.results:
            self._add_row(result)

    def _add_row(self, result: LineResult) -> None:
        key, name = key_of(result), f"{result.line.part} · {result.unit}"
        self.fields[f"tick-{key}"] = forms.BooleanField(required=False, label=name)
        number = WholeField(required=False, label=name, min_value=0, max_value=LARGEST_NORM)
        number.widget.attrs["aria-label"] = f"{gettext('New norm')}: {name}"
        self.fields[f"norm-{key}"] = number
        self.fields[f"seen-{key}"] = forms.CharField(widget=forms.HiddenInput, required=False)
        self.initial[f"norm-{key}"] = offered = self.offer.norms[key]
        self.initial[f"seen-{key}"] = f"{offered}:{norms.fingerprint(self.analysis, [result], self.offer)}"

    @property
    def rows(self) -> Iterator[OfferedNorm]:
        choices = list(map(self.offer.choice, self.results))
        for choice, chance in zip(choices, norms.sufficiencies(self.analysis, choices), strict=True):
            fields = (self[f"{name}-{key_of(choice.result)}"] for name in ("tick", "norm", "seen"))
            yield OfferedNorm(choice.result, choice.norm, chance, *fields)

    @property
    def key(self) -> str:
        """The same page sent again with other ticks is another request."""
        sent = {name: self.data[name] for name in self.data if name != "csrfmiddlewaretoken"}
        return norms.digest([self.user.pk, sent])

    def _is_retyped(self, key: str) -> bool:
        return self.data.get(f"norm-{key}", "").strip() != self.data.get(f"seen-{key}", "").partition(":")[0]

    def clean(self) -> dict[str, Any]:
        try:
            first, last, now, emergency, whole = signing.Signer(salt=SALT).unsign_object(self.data.get("shown", ""))
        except signing.BadSignature:
            raise ValidationError(gettext("This page is out of date. Check the figures and accept again.")) from None
        # Hours go on being observed, so the figures are worked out again for the moment when they were shown.
        period = Period(date.fromisoformat(first), date.fromisoformat(last), now=now)
        self.as_shown = Analysis(self.analysis.scope, period, emergency)
        self.then = {key_of(each): each for each in self.as_shown.line_results if each.forecast}
        everything = self.cleaned_data["everything"]
        ticked = [key for key in self.sent if everything or self.data.get(f"tick-{key}")]
        for key in self.sent:
            if key in ticked:
                self._check(key)
            elif key in self.current and self._is_retyped(key):
                self._blame(key, gettext("You changed this number. Tick the line, or put the number back."))
        others = [key for key in map(key_of, self.offered) if key not in ticked] if everything else []
        if everything and not self._is_unchanged([key_of(each) for each in self.offered], whole):
            cause = gettext("Norms or figures have changed since this page was shown. Check them and accept again.")
            raise ValidationError(cause)
        if not self.errors:
            if not ticked and not others:
                raise ValidationError(gettext("Tick at least one line."))
            self.choices = [self.offer.choice(self.then[key], self.cleaned_data[f"norm-{key}"]) for key in ticked]
            self.choices += [self.offer.choice(self.then[key]) for key in others]
        return self.cleaned_data

    def _is_unchanged(self, keys: list[str], seen: str) -> bool:
        return all(
            key in self.then and norms.essentials(self.then[key]) == norms.essentials(self.current[key]) for key in keys
        ) and seen == norms.fingerprint(self.as_shown, (self.then[key] for key in keys), self.offer)

    def _check(self, key: str) -> None:
        if key not in self.current:
            self.add_error(None, gettext("A line that you ticked has changed or is no longer kept, and is not shown."))
            return
        result, norm, offered = self.current[key], self.cleaned_data.get(f"norm-{key}"), self.offer.norms[key]
        if not self._is_unchanged([key], self.data[f"seen-{key}"].partition(":")[2]):
            cause = gettext(
                "Its figures have changed since this page was shown: the norm is now %(norm)s and the recommendation "
                "%(recommended)s. Check them and accept again."
            )
            self._blame(key, cause % {"norm": formats.amount(result.line.norm), "recommended": offered})
        elif norm is None:
            self._blame(key, gettext("Enter the new norm."))
        elif norm == result.line.norm and not self.offer.choice(result, norm).plan:
            self._blame(key, gettext("This is the norm already. Change the number, or untick the line."))
        elif norm % result.line.set_size:
            cause = gettext("This part is replaced in sets of %(size)s. Enter a whole number of sets, in pieces.")
            self._blame(key, cause % {"size": result.line.set_size})

    def _blame(self, key: str, cause: str) -> None:
        if f"norm-{key}" not in self.errors:
            self.add_error(f"norm-{key}", cause)

    def perform(self) -> int:
        return norms.accept(self.as_shown, self.choices, self.user, self.cleaned_data["reason"], self.key)

    def show_again(self) -> None:
        """A refused form comes back with today's figures. What was typed stays; a number left alone follows them."""
        data: Any = self.data
        for key in map(key_of, self.results):
            if not self._is_retyped(key):
                data[f"norm-{key}"] = str(self.initial[f"norm-{key}"])
            data[f"seen-{key}"] = self.initial[f"seen-{key}"]
        data["shown"] = self.initial["shown"]
