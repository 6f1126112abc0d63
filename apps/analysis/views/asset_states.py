"""Which assets were ready at the period's end, and why the others were not."""

from collections import Counter

from django.http import Http404
from django.utils.translation import gettext_lazy as _

from apps.core.paging import page_of
from apps.equipment.models import EquipmentType
from apps.units.access import Request, fetch

from ..engine import Analysis
from ..engine.readiness import DOWN, NOT_READY, READY, Condition, Tally
from ..sentences import asset_states as sentences
from .page import Context, analysis_page

SELECTIONS: dict[str, tuple[object, frozenset[Condition]]] = {
    "": (_("All assets"), frozenset(Condition)),
    "ready": (_("Ready"), READY),
    "not_ready": (_("Not ready"), NOT_READY),
    "down": (_("Under repair or awaiting parts"), DOWN),
    "awaiting_parts": (_("Awaiting parts"), frozenset({Condition.AWAITING_PARTS})),
    "servicing": (_("In planned maintenance"), frozenset({Condition.SERVICING})),
    "laid_up": (_("Laid up"), frozenset({Condition.LAID_UP})),
}
STATUS = dict.fromkeys(READY, "good") | dict.fromkeys(DOWN, "bad") | {Condition.SERVICING: "warn"}


@analysis_page("analysis/fleet_state.html", "readiness")
def fleet_state(request: Request, analysis: Analysis) -> Context:
    kind, states, tally = _chosen_type(request), analysis.asset_states, analysis.tally
    if kind:
        states = [each for each in states if each.type == kind]
        tally = Tally.of(analysis.rows[analysis.fleet.type == kind.pk])
    shown = request.GET.get("show", "")
    _label, wanted = SELECTIONS.get(shown, SELECTIONS[""])
    page = page_of(request, [each for each in states if each.state in wanted])
    counts = Counter(each.state for each in states)
    types = {each.type for each in analysis.asset_states} | ({kind} if kind else set())
    return {
        "answer": sentences.summary(analysis, tally),
        "caveats": sentences.caveats(analysis, states),
        "selections": [
            (key, label, None if key and counts[Condition.UNKNOWN] and states & (READY | DOWN) else total)
            for key, (label, states) in SELECTIONS.items()
            for total in [sum(counts[state] for state in states)]
        ],
        "shown": shown,
        "kind": kind,
        "types": sorted(types, key=lambda each: each.sort_key),
        "page": page,
        "rows": [(each, STATUS.get(each.state, "")) for each in page],
        "several_units": len(analysis.scope.units) > 1,
    }


def _chosen_type(request: Request) -> EquipmentType | None:
    given = request.GET.get("type", "")
    if given and not (given.isdecimal() and len(given) < 10):
        raise Http404
    return fetch(EquipmentType.objects.all(), request.user, int(given)) if given else None
