"""The form that accepts norms. It carries the moment and a fingerprint of the figures that it showed."""

from collections.abc import Iterator
from datetime import date
from typing import Any, NamedTuple

import numpy as np
from django import forms
from django.core import signing
from django.core.exceptions import ValidationError
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.analysis.engine import Analysis, Period
from apps.analysis.engine.kits import LineResult
from apps.core import formats
from apps.core.arrays import Ints
from apps.core.forms.fields import TextField, WholeField
from apps.core.forms.holding import HoldsResults
from apps.units.access import Request
from apps.units.editing import ActionForm, RequestKey

from .. import norms, offers
from ..offers import Offer, key_of

LARGEST_NORM = 10**9 - 1
SALT = "orders.norms"


class OfferedNorm(NamedTuple):
    """A row of the form. The template writes its inputs, since rendering its widgets would take most of the page."""

    result: LineResult
    offered: int
    sufficiency_after: float
    key: str
    ticked: bool
    typed: str
    seen: str
    errors: Any


class AcceptForm(HoldsResults, ActionForm):
    """Accepts offered norms. To bound the fields, only one page of lines has any; `everything` stands for all."""

    duplicate = (None, _("Somebody else changed these kits meanwhile. Check the figures and accept again."))

    everything = forms.BooleanField(required=False)
    reason = TextField(label=_("Reason"), required=False, max_length=1000, widget=forms.Textarea({"rows": 2}))
    shown = forms.CharField(widget=forms.HiddenInput, required=False)
    request_key = RequestKey()

    def __init__(self, request: Request, analysis: Analysis, offer: Offer, page: Ints, ticked: bool = False) -> None:
        """`page` holds positions in the offer's lines, which start `ticked` or not."""
        super().__init__(request)
        self.analysis, self.offer, self._ticked = analysis, offer, ticked
        # The order may have changed since, so a form that was sent keeps its own lines.
        self.sent = [name.removeprefix("seen-") for name in self.data if name.startswith("seen-")]
        found = offer.find(self.sent)
        self._page = found[found >= 0] if (found >= 0).any() else page
        self.results = offer.lines.results(self._page)
        self._place = {key_of(each): place for place, each in enumerate(self.results)}
        self._listed = np.flatnonzero(offer.listed)
        label = gettext("Accept all the lines, on every page: %(count)s")
        self.fields["everything"].label = label % {"count": formats.number(self._listed.size)}
        period = analysis.period
        moment = [period.first.isoformat(), period.last.isoformat(), period.now, analysis.emergency]
        whole = offers.fingerprint(analysis, offers.inputs(analysis, self._listed, offer.norms[self._listed]))
        self.initial["shown"] = signing.Signer(salt=SALT).sign_object([*moment, whole])
        self._offered = offer.norms[self._page].astype(int).tolist()
        inputs = offers.inputs(analysis, self._page, offer.norms[self._page])
        self._seen = [f"{x}:{offers.fingerprint(analysis, inputs[[at]])}" for at, x in enumerate(self._offered)]
        for result in self.results if self.is_bound else ():
            name = f"{result.line.part} · {result.unit}"
            number = WholeField(required=False, label=name, min_value=0, max_value=LARGEST_NORM)
            self.fields[f"norm-{key_of(result)}"] = number

    @property
    def rows(self) -> Iterator[OfferedNorm]:
        """A refused form comes back with today's figures. What was typed stays; a number left alone follows them."""
        chances = self.offer.lines.table(self._page).chance_with(self.offer.norms[self._page]).tolist()
        for result, offered, chance, seen in zip(self.results, self._offered, chances, self._seen, strict=True):
            key = key_of(result)
            ticked = bool(self.data.get(f"tick-{key}")) if self.is_bound else self._ticked
            typed = self.data.get(f"norm-{key}", "") if self._is_retyped(key) else str(offered)
            yield OfferedNorm(result, offered, chance, key, ticked, typed, seen, self.errors.get(f"norm-{key}"))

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
        period, scope = Period(date.fromisoformat(first), date.fromisoformat(last), now=now), self.analysis.scope
        self.as_shown = self.analysis if scope.is_above_regions else Analysis(scope, period, emergency)
        # Where each of today's lines stood then.
        self._then = self.as_shown.kits.find(self.offer.lines.column("key"))
        everything = self.cleaned_data["everything"]
        ticked = [key for key in self.sent if everything or self.data.get(f"tick-{key}")]
        for key in self.sent:
            if key in ticked:
                self._check(key)
            elif key in self._place and self._is_retyped(key):
                self._blame(key, gettext("You changed this number. Tick the line, or put the number back."))
        if everything and not self._is_unchanged(self._listed, whole):
            cause = gettext("Norms or figures have changed since this page was shown. Check them and accept again.")
            raise ValidationError(cause)
        if not self.errors:
            own = self._page[[self._place[key] for key in ticked]]
            others = np.setdiff1d(self._listed, own) if everything else own[:0]
            if not (chosen := np.append(own, others)).size:
                raise ValidationError(gettext("Tick at least one line."))
            typed = np.append([self.cleaned_data[f"norm-{key}"] for key in ticked], self.offer.norms[others])
            self.choices = norms.Choices(self._then[chosen], typed, self.offer.norms[chosen], self.offer.plan)
        return self.cleaned_data

    def _is_unchanged(self, positions: Ints, seen: str) -> bool:
        then, shown, current = self._then[positions], self.as_shown.kits, self.offer.lines
        return bool(
            (then >= 0).all()
            and shown.column("foreseen")[then].all()
            and all((shown.column(x)[then] == current.column(x)[positions]).all() for x in offers.ESSENTIALS)
        ) and seen == offers.fingerprint(self.as_shown, offers.inputs(self.as_shown, then, self.offer.norms[positions]))

    def _check(self, key: str) -> None:
        if (place := self._place.get(key)) is None:
            self.add_error(None, gettext("A line that you ticked has changed or is no longer kept, and is not shown."))
            return
        result, norm, offered = self.results[place], self.cleaned_data.get(f"norm-{key}"), self._offered[place]
        if not self._is_unchanged(self._page[[place]], self.data[f"seen-{key}"].partition(":")[2]):
            cause = gettext(
                "Its figures have changed since this page was shown: the norm is now %(norm)s and the recommendation "
                "%(recommended)s. Check them and accept again."
            )
            self._blame(key, cause % {"norm": formats.amount(result.line.norm), "recommended": offered})
        elif norm is None:
            self._blame(key, gettext("Enter the new norm."))
        elif norm == result.line.norm and not (self.offer.plan and norm == offered):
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
        data: Any = self.data
        data["shown"] = self.initial["shown"]
