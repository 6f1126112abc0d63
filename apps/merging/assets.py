"""One history of service for two entries of one vehicle."""

from typing import Any

from django.db.models import ForeignKey, Max, Min
from django.utils.translation import gettext as _

from apps.core import clock, formats
from apps.equipment import placements
from apps.equipment.models import Asset, Placement, Reading, State
from apps.failures.models import Record
from apps.units import changes

from .work import Work


def join_histories(work: Work, link: ForeignKey, source: Asset, target: Asset) -> None:
    histories = {asset: list(asset.placements.all()) for asset in (source, target)}
    work.units.update(each.unit_id for history in histories.values() for each in history)
    for earlier, later in ((source, target), (target, source)):
        if earlier.in_service_to and later.in_service_from and earlier.in_service_to < later.in_service_from:
            joined = _spliced(work, earlier, later, histories)
            break
    else:
        joined = histories[target]
        if [*map(_said, joined)] != [*map(_said, histories[source])]:
            work.note(_("The two differ in their units or states. The history of %(kept)s stays.") % {"kept": target})
    logged = Record.objects.valid().filter(asset__in=[source, target]).order_by("started")
    for started, unit_id in logged.values_list("started", "unit"):
        if placements.holder_at(joined, started).unit_id != unit_id:
            said = _("A record of %(day)s would pass to another unit. Enter the transfer on %(kept)s’s page first.")
            work.conflicts.append(said % {"day": formats.day(started), "kept": target})
            break
    kept = {_said(each) for each in joined} & {_said(each) for each in histories[target]}
    for each in (*histories[source], *(each for each in histories[target] if _said(each) not in kept)):
        work.remove(each)
    for each in joined:
        if _said(each) not in kept:
            new = Placement(asset=target, unit_id=each.unit_id, state=each.state, since=each.since)
            work.then(lambda new=new: changes.save(new, work.user))  # type: ignore[misc]


def _said(placement: Placement) -> tuple[Any, ...]:
    return placement.since, placement.unit_id, placement.state


def _spliced(work: Work, earlier: Asset, later: Asset, histories: dict[Asset, list[Placement]]) -> list[Placement]:
    """One entry ended before the other began, as when a vehicle got a new number."""
    assert earlier.in_service_to
    assert later.in_service_from
    end, start = clock.day_end(earlier.in_service_to), clock.day_start(later.in_service_from)
    if start > clock.now():
        work.conflicts.append(_("%(asset)s is not in service yet. Merge the two once it is.") % {"asset": later})
    joined = [each for each in histories[earlier] if each.since is None or each.since < end]
    if end < start and not (earlier.to_assumed or later.from_assumed):
        joined.append(Placement(since=end, unit_id=joined[-1].unit_id, state=State.LAID_UP))
        said = _("Neither was in service from %(first)s until %(next)s, so it counts as laid up then.")
        work.note(said % {"first": formats.day(end), "next": formats.day(start)})
    then = placements.holder_at(histories[later], start)
    if (then.unit_id, then.state) != (joined[-1].unit_id, joined[-1].state):
        joined.append(Placement(since=start, unit_id=then.unit_id, state=then.state))
    return joined + [each for each in histories[later] if each.since and each.since > start]


def service_dates(work: Work, source: Asset, target: Asset) -> dict[str, Any]:
    """The longer service. A stated date outranks an assumed one, unless a record would then fall outside it."""
    logged = (
        Record.objects.valid().filter(asset__in=[source, target]).aggregate(first=Min("started"), last=Max("started"))
    )
    values: dict[str, Any] = {}
    for end, outer, moment in (("from", min, logged["first"]), ("to", max, logged["last"])):
        field, flag = f"in_service_{end}", f"{end}_assumed"
        both = [(getattr(each, field), getattr(each, flag)) for each in (target, source)]
        holding = [
            (day, flagged) for day, flagged in both if not (day and moment) or outer(day, clock.day_of(moment)) == day
        ]
        choices = [each for each in holding if not each[1]] or both
        day, assumed = next((each for each in choices if each[0] is None), None) or outer(choices)
        if (day, assumed) != both[0]:
            values |= {field: day, flag: assumed}
        if day != both[0][0]:
            said = {"where": target, "field": Asset._meta.get_field(field).verbose_name, "other": formats.day(day)}  # type: ignore[union-attr]
            sentence = (
                _("%(where)s: “%(field)s” becomes %(other)s.") if day else _("%(where)s: “%(field)s” is cleared.")
            )
            work.note(sentence % said)
    return values


def origin(source: Asset, target: Asset) -> dict[str, bool]:
    """The entry that began first knows how the vehicle came. It is not second-hand for having had another number."""
    first, second = source.in_service_from, target.in_service_from
    if first and second and first != second:
        return {"second_hand": (source if first < second else target).second_hand}
    return {"second_hand": source.second_hand or target.second_hand}


def join_readings(work: Work, reading: Reading, twin: Reading) -> None:
    given = {name: value for name in ("odometer_km", "engine_hours") if (value := getattr(reading, name)) is not None}
    if any(getattr(twin, name) not in (None, value) for name, value in given.items()):
        said = _("The two have different meter readings at %(moment)s. Correct or remove one of them.")
        work.conflicts.append(said % {"moment": formats.moment(reading.taken)})
    for meter in reading.new_meters:
        twin.mark_new(meter)
    work.remove(reading)
    work.change(twin, meter_replaced=twin.meter_replaced, **given)


def note_repeated_repairs(work: Work, source: Asset, target: Asset) -> None:
    starts = target.records.filter(voided=False).values("started")
    if count := source.records.filter(voided=False, started__in=starts).count():
        said = _("Records that start together on both: %(count)s. If a repair was logged twice, void one copy.")
        work.note(said % {"count": formats.number(count)})
