"""Down time from accidents and combat damage, apart from that of wear."""

from django.utils.translation import gettext as _

from apps.analysis.engine.readiness import Tally
from apps.core import formats


def sentence(tally: Tally) -> str:
    if not (tally.accidents or tally.combat_damage or tally.damage_hours):
        return ""
    said = []
    if tally.accidents or tally.combat_damage:
        counts = {"accidents": formats.number(tally.accidents), "combat": formats.number(tally.combat_damage)}
        said.append(_("Accidents: %(accidents)s. Combat damage: %(combat)s.") % counts)
    if tally.damage_hours:
        said.append(share(tally))
    return " ".join([*said, _("They count in observed Kг, but not in modelled Kг or in any norm.")])


def share(tally: Tally) -> str:
    return _("Down time from accidents and combat damage: %(hours)s h, or %(share)s of the whole.") % {
        "hours": ("≥\u00a0" if tally.damage_unknown_duration else "") + formats.number(tally.damage_hours),
        "share": formats.percent(tally.damage_hours / tally.down_hours),
    }
