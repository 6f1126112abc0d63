"""Which assets were ready at the period's end, and why the others were not."""

from urllib.parse import urlencode

import numpy as np
from django.http import StreamingHttpResponse
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from apps.core import clock, csv_files
from apps.core.arrays import Ints
from apps.core.paging import page_of
from apps.units.access import Request
from apps.units.models import Unit

from ..engine import Analysis
from ..engine.readiness import DOWN, NOT_READY, READY, AssetStates, Condition, Tally
from ..sentences import asset_states as sentences
from .page import Context, analysis_page, chosen_type

SELECTIONS: dict[str, tuple[object, frozenset[Condition]]] = {
    "": (_("All assets"), frozenset(Condition)),
    "ready": (_("Ready"), READY),
    "not_ready": (_("Not ready"), NOT_READY),
    "down": (_("Under repair or awaiting parts"), DOWN),
    "awaiting_parts": (_("Awaiting parts"), frozenset({Condition.AWAITING_PARTS})),
    "servicing": (_("In planned maintenance"), frozenset({Condition.SERVICING})),
    "laid_up": (_("Laid up"), frozenset({Condition.LAID_UP})),
}
AT_ONCE = 2000
STATUS = dict.fromkeys(READY, "good") | dict.fromkeys(DOWN, "bad") | {Condition.SERVICING: "warn"}


@analysis_page("analysis/fleet_state.html")
def fleet_state(request: Request, analysis: Analysis) -> Context | StreamingHttpResponse:
    kind, states = chosen_type(request, analysis), analysis.states
    chosen = states.type == kind.pk if kind else np.ones(states.type.size, bool)
    shown = request.GET.get("show", "")
    _label, wanted = SELECTIONS.get(shown, SELECTIONS[""])
    listed = states.worst_first[(chosen & states.are(wanted))[states.worst_first]]
    if request.GET.get("format") == "csv":
        return _file(states, listed)
    page, unknown = page_of(request, listed), (chosen & states.are([Condition.UNKNOWN])).any()
    page.object_list = states.listed(np.asarray(page.object_list))
    types = sorted({*states.listed_types, *([kind] if kind else [])}, key=lambda each: each.sort_key)
    head_count = Tally.of(states.rows[chosen])
    context = {
        "answer": sentences.summary(analysis, head_count),
        "reasons": sentences.reasons(head_count),
        "caveats": sentences.caveats(analysis, chosen),
        "any_assets": states.worst_first.size,
        "selections": [
            (key, label, None if key and unknown and among & (READY | DOWN) else int(states.are(among)[chosen].sum()))
            for key, (label, among) in SELECTIONS.items()
        ],
        "shown": shown,
        "kind": kind,
        "types": types,
        "page": page,
        "rows": [(each, STATUS.get(each.state, "")) for each in page],
        "several_units": len(analysis.scope.units) > 1,
    }
    if not analysis.scope.is_joined:
        return context

    def totals(name: object, unit: Unit | None, holdings: Ints, **more: int) -> tuple[object, ...]:
        query = urlencode({key: value for key, value in request.GET.items() if key != "page"} | more)
        url = unit and f"{reverse('fleet_state', args=[unit.pk])}?{query}"
        tally = Tally.of(states.rows[holdings])
        return name, url, tally, (None, None) if tally.hides_repairs else (tally.down, tally.awaiting_parts)

    here = analysis.unit
    by_unit = [
        totals(_("Held by the unit itself"), None, own) if unit == here else totals(unit, unit, own)
        for unit, every in states.branches()
        for own in [every[chosen[every]]]
        if (states.state[own] >= 0).any()
    ]
    by_type = [] if kind else [totals(x, here, np.flatnonzero(states.type == x.pk), type=x.pk) for x in types]
    return context | {"by_unit": by_unit, "by_type": by_type}


def _file(states: AssetStates, holdings: Ints) -> StreamingHttpResponse:
    header = (
        _("Unit"),
        _("Equipment type"),
        _("Inventory number"),
        _("Plate"),
        _("State"),
        _("Since when"),
        _("Cause"),
    )
    rows = (
        (
            *(each.unit.name, each.type.name, each.number, each.plate),
            f"{each.state.label} ({_('not confirmed by the log')})" if each.unconfirmed else each.state.label,
            each.since and clock.day_of(each.since),
            each.cause,
        )
        for start in range(0, holdings.size, AT_ONCE)
        for each in states.listed(holdings[start : start + AT_ONCE])
    )
    return csv_files.download("state", header, rows)
