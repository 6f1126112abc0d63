"""Subsystems in series, and the backups that bring them to a required reliability."""

from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.analysis.views.page import Context
from apps.core import formats
from apps.core.forms.fields import FloatField, TextField, WholeField
from apps.methods import redundancy
from apps.systems.diagram import Diagram, Stage

from .rows import RowInputs


class BackupsCalculator(RowInputs):
    title = _("Backup circuits")
    purpose = _("Works out a system’s reliability, and the backups that bring it to the required level.")
    example_note = _("This is Adamenko’s scheme: two subsystems in series, each with one backup behind a switch.")
    example = {"s1": 0.9, "r1": 0.99, "d1": 0.95, "k1": 1, "s2": 0.8, "r2": 0.99, "d2": 0.95, "k2": 1, "required": 0.99}
    row_name = _("Subsystem")
    needed = ("s",)

    required = FloatField(label=_("Required reliability"), min_value=0.01, max_value=0.999999)

    @classmethod
    def columns(cls) -> dict[str, forms.Field]:
        return {
            "name": TextField(label=_("Name"), max_length=40),
            "s": FloatField(label=_("Main circuit’s reliability S"), min_value=0, max_value=1),
            "r": FloatField(label=_("Switch’s reliability R"), min_value=0, max_value=1),
            "d": FloatField(label=_("Backup circuit’s reliability D"), min_value=0, max_value=1),
            "k": WholeField(label=_("Backups installed, k"), min_value=0, max_value=redundancy.MOST_BACKUPS),
            "cost": WholeField(label=_("Cost of a backup, if known"), min_value=0, max_value=10**9),
        }

    def needs(self, cells: dict[str, Any]) -> tuple[str, ...]:
        backed = cells["k"] or any(cells[name] is not None for name in ("r", "d", "cost"))
        return ("s", "r", "d") if backed else self.needed

    def answer(self) -> Context:
        stages = [Stage(row["name"], row["s"], row["r"], row["d"], row["k"] or 0) for row in self.filled]
        terms = [stage.terms for stage in stages if stage.terms]
        reliability, required = redundancy.system_reliability(terms), self.cleaned_data["required"]
        places = max(4, len(f"{required:f}".rstrip("0")) - 1)
        said = gettext("The system works with a chance of %(chance)s; the risk is %(risk)s.") % {
            "chance": formats.chance(reliability, places),
            "risk": formats.chance(1 - reliability, places),
        }
        return {
            "answer": f"{said} {self._advice(stages, terms, places)}",
            "diagram": Diagram(stages),
            "places": places,
            "reliability": reliability,
            "without_backups": redundancy.system_reliability((s, r, d, 0) for s, r, d, _k in terms),
        }

    def _advice(self, stages: list[Stage], terms: list[redundancy.Subsystem], places: int) -> str:
        required, costs = self.cleaned_data["required"], [row["cost"] for row in self.filled]
        priced = any(cost is not None for cost in costs)
        if priced and any(cost is None and stage.takes_backups for cost, stage in zip(costs, stages, strict=True)):
            raise ValidationError(gettext("Give the cost of every subsystem’s backup, or of none."))
        plan = redundancy.cheapest_backups(terms, [cost or 0 if priced else 1 for cost in costs], required)
        if plan is None:
            best = formats.chance(redundancy.best_reachable(terms), places)
            said = gettext(
                "Backups cannot give the required reliability: even %(most)s in each subsystem that takes them give "
                "only %(best)s."
            )
            return said % {"most": redundancy.MOST_BACKUPS, "best": best}
        if not plan.added:
            return gettext("That is reliable enough.")
        added = [f"{s.name}: +{k - s.backups}" for s, k in zip(stages, plan.backups, strict=True) if k > s.backups]
        said = (
            gettext("That is too low. The cheapest backups to add, for %(cost)s: %(added)s. They give %(chance)s.")
            if priced
            else gettext("That is too low. The fewest backups to add: %(added)s. They give %(chance)s.")
        )
        chance = formats.chance(plan.reliability, places)
        return said % {"added": "; ".join(added), "cost": formats.amount(plan.cost), "chance": chance}
