"""Turnout in words."""

from collections import Counter
from collections.abc import Sequence

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from apps.core import formats

from ..engine import Period
from ..engine.readiness import AssetState
from ..engine.turnout import Loan, Need, Share, Station, Turnout

NAMED = 10


def headline(turnout: Turnout) -> str:
    """It names no moment, so it holds for any period's end."""
    numbers = {"count": formats.number(len(turnout.short)), "total": formats.number(len(turnout.judged))}
    if not turnout.judged:
        return _("No assets are required for turnout here.")
    if len(turnout.judged) == 1:
        said = {
            True: _("%(unit)s can turn out."),
            False: _("%(unit)s cannot turn out."),
            None: _("The log cannot confirm that %(unit)s can turn out."),
        }
        return said[turnout.judged[0].met] % {"unit": turnout.judged[0].unit.name}
    if turnout.short:
        return _("Units that cannot turn out: %(count)s of %(total)s.") % numbers
    if turnout.unconfirmed:
        numbers["count"] = formats.number(len(turnout.unconfirmed))
        return _("The log shows no shortage, but cannot confirm turnout in %(count)s of %(total)s units.") % numbers
    return _("Every unit can turn out.")


def conclusion(turnout: Turnout, period: Period) -> list[str]:
    """Words the turnout for paper and the terminal. They are read later, so it names the day and each short unit."""
    if not turnout.judged:
        return []
    said = [_("Turnout on %(day)s.") % {"day": formats.day(period.last)} + f" {headline(turnout)}"]
    said += [f"{each.unit.name} — {'; '.join(map(shortage, each.short_needs))}." for each in turnout.short]
    return said + unconfirmed(turnout)


def unconfirmed(turnout: Turnout) -> list[str]:
    names = [f"{each.unit.name} ({each.doubt.label})" for each in turnout.unconfirmed if each.doubt]
    return [_("Turnout is not confirmed in: %(names)s.") % {"names": _some(names)}] if names else []


def standing(station: Station) -> str:
    if not station.required_needs:
        return _("nothing required")
    return {True: _("can turn out"), False: _("cannot turn out"), None: _("turnout not confirmed")}[station.met]


def counts(station: Station) -> list[tuple[str, str, bool]]:
    """Each required category, its ready and required numbers, and whether it is short."""
    return [
        (need.category.name, f"{formats.number(need.ready)} / {formats.number(need.required)}", need.missing > 0)
        for need in station.required_needs
    ]


def shortage(need: Need) -> str:
    figures = {"category": need.category, "ready": need.ready, "required": need.required}
    said = _("%(category)s: %(ready)s ready of %(required)s required") % figures
    if need.since:
        said += ", " + _("since %(moment)s") % {"moment": formats.moment(need.since)}
    return said


def reasons(need: Need) -> list[str]:
    said = [_stopped(each) for each in need.stopped]
    said += map(_lent, need.lent)
    if (had := need.held + len(need.lent)) < need.required:
        said.append(_("the unit has %(had)s of the %(required)s required") % {"had": had, "required": need.required})
    return said


def _lent(loan: Loan) -> str:
    said = _("%(asset)s: lent to %(unit)s") if loan.borrower_is_inside else _("%(asset)s: lent to another unit")
    return said % {"asset": loan.number, "unit": loan.borrower_name}


def _stopped(asset: AssetState) -> str:
    said = f"{asset.number}: {asset.state.label.lower()}"
    return f"{said} ({named.name})" if asset.record and (named := asset.record.component or asset.record.plan) else said


def lenders(need: Need) -> str:
    if not need.lenders:
        return _("No neighbouring unit shown here can lend one.")
    return _("Can lend: %(names)s.") % {"names": offers(need)}


def offers(need: Need) -> str:
    return _some([f"{each.unit.name} ({_choice(each)})" for each in need.lenders], 3)


def _choice(offer: Need) -> str:
    """Names the assets on offer, but no more than can be lent together."""
    return ", ".join(each.number for each in offer.spare[: offer.can_spare])


def share(figure: Share) -> str:
    if figure.value is None:
        return _("not enough data")
    if figure.at_most:
        return _("at most %(value)s") % {"value": formats.percent(min(max(figure.value, 0.001), 0.999), 1)}
    return formats.percent(figure.value, 1) if figure.short_hours else _("no shortage logged")


def over_the_period(turnout: Turnout) -> str:
    whole = turnout.share
    if whole.value is None:
        return _("There are too few records to tell for how much of the time turnout was met.")
    if whole.short_hours or whole.at_most:
        said = _("Over the period, turnout was met %(share)s of the observed time.") % {"share": share(whole)}
    else:
        said = _("The log shows no shortage in the period.")
    if left_out := sum(each.share.value is None for each in turnout.judged):
        said += " " + ngettext(
            "%(count)s unit is left out: it has too few records.",
            "%(count)s units are left out: they have too few records.",
            left_out,
        ) % {"count": formats.number(left_out)}
    return said


def one_failure_from_short(turnout: Turnout) -> list[str]:
    return lost_margins(turnout) + no_margins(turnout)


def lost_margins(turnout: Turnout) -> list[str]:
    """Names the units whose spare asset is out of action."""
    lost = [f"{need.unit.name} ({need.category})" for need in _tight(turnout) if need.lost_its_margin]
    return [_("One more failure would stop turnout in: %(names)s.") % {"names": _some(lost)}] if lost else []


def no_margins(turnout: Turnout) -> list[str]:
    """Units that never have a spare asset are only counted, because there are many."""
    bare = Counter(need.category for need in _tight(turnout) if not need.lost_its_margin)
    names = _some([f"{category} — {formats.number(count)}" for category, count in bare.most_common()])
    return [_("Units with exactly the required number and no spare: %(names)s.") % {"names": names}] if bare else []


def _tight(turnout: Turnout) -> list[Need]:
    return [need for station in turnout.tight for need in station.needs if need.tight]


def _some(names: Sequence[str], most: int = NAMED) -> str:
    more = [_("and %(count)s more") % {"count": formats.number(len(names) - most)}] if len(names) > most else []
    return "; ".join([*names[:most], *more])
