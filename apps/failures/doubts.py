"""What looks wrong about a record but may be right. A doubt is put to the person once, and never blocks."""

from collections.abc import Iterator, Mapping
from decimal import Decimal

import numpy as np
from django.db.models import FloatField, QuerySet
from django.db.models.functions import Cast
from django.utils.translation import gettext as _

from apps.core import clock, formats
from apps.core.arrays import columns
from apps.core.sql import Epoch
from apps.equipment import meters
from apps.equipment.models import Asset, Part, State
from apps.equipment.placements import holder_at
from apps.methods.slips import quantities, silences, spans
from apps.units.models import Unit
from apps.units.tree import Tree

from .models import Kind, PartUse, Record

METERS = ("odometer_km", "engine_hours")


def open_failures(asset: Asset) -> QuerySet[Record]:
    return asset.records.valid().filter(kind=Kind.FAILURE, is_open=True).select_related("component")


def about(record: Record, changed: set[str]) -> dict[str, str]:
    """Each doubt under a key that changes when its cause does."""
    found = {}
    if record._state.adding and record.kind == Kind.FAILURE:
        for other in open_failures(record.asset):
            said = _("This asset already has an open failure, since %(moment)s.")
            found[f"open-{other.pk}"] = said % {"moment": formats.moment(other.started)}
    if changed & {"started", *METERS}:
        values = {name: getattr(record, name) for name in METERS}
        for name, said in meters.warnings(record.asset, record.started, values, ignore_record=record.pk).items():
            found[f"{name}-{values[name]}"] = said
    if "started" in changed and _unobserved(record):
        found[f"unobserved-{clock.seconds(record.started)}"] = _(
            "At that time the asset was out of service or laid up, or the log had not started, so this record will "
            "not count in any figure."
        )
    return found


def _unobserved(record: Record) -> bool:
    asset, day = record.asset, clock.day_of(record.started)
    placement = holder_at(list(asset.placements.all()), record.started)
    log_start = Tree(type(placement.unit).objects.above(placement.unit_id)).setting(placement.unit_id, "log_start")
    too_early = any(start and day < start for start in (asset.in_service_from, log_start))
    return too_early or day > (asset.in_service_to or day) or placement.state == State.LAID_UP


def slips(record: Record, parts: Mapping[Part, Decimal] | None, changed: set[str]) -> dict[str, str]:
    """What the check of the log would say, keyed like `about`. The record may be saved already, or not yet."""
    found = dict(_quantities(record, parts or {}, "started" in changed))
    if changed & {"started", "restored", "progress", "kind"}:
        found |= _spans(record)
    if "started" in changed:
        found |= _stray_start(record)
    return found


def _quantities(record: Record, parts: Mapping[Part, Decimal], repeat: bool) -> Iterator[tuple[str, str]]:
    """Yields warnings about unusual quantities. Without `repeat`, one that is stored is not asked about again."""
    for part, quantity in parts.items():
        if quantity < quantities.ODD or part.is_bulk:
            continue
        uses = PartUse.objects.filter(part=part, record__voided=False)
        if not repeat and uses.filter(record=record.pk or 0, quantity=quantity).exists():
            continue
        top = Tree(Unit.objects.above(record.asset.unit_id)).tops[0]
        others = uses.under(top.pk).exclude(record=record.pk or 0)
        [known] = columns(others, Cast("quantity", FloatField()), dtype=np.float64)
        if verdict := quantities.judge(float(quantity), np.sort(known)):
            values = {"part": part, "typed": formats.amount(quantity), "usual": formats.amount(verdict[1])}
            said = _("%(part)s × %(typed)s is far more than a repair usually takes. Is it in the right box?") % values
            if verdict[0]:
                said += " " + _("It will count as %(usual)s until somebody confirms it in “Check the log”.") % values
            yield f"quantity-{part.pk}-{quantity:.0f}", said


def _spans(record: Record) -> Iterator[tuple[str, str]]:
    now, started = clock.seconds(clock.now()), clock.seconds(record.started)
    ended = clock.FAR_AHEAD if record.is_open else clock.seconds(record.restored or record.started)
    if record.kind == Kind.DEFECT or min(ended, now) - started <= spans.LONG:
        return
    later = record.asset.records.valid().filter(kind=Kind.FAILURE, is_open=False, started__gt=record.started)
    times = later.exclude(pk=record.pk or 0).values_list("started", "restored")
    rows = [(started, ended), *((clock.seconds(start), clock.seconds(end or start)) for start, end in times)]
    starts, ends = np.array(rows, np.int64).T
    own = np.arange(len(rows)) == 0
    for span in spans.doubtful(np.zeros_like(starts), starts, ends, own, ~own):
        days = {"days": formats.number((min(ended, now) - started) / clock.DAY)}
        said = [_("Days out of action by this record: %(days)s.") % days]
        if span.inside:
            said.append(_("Later failures that started and ended in that time: %(count)s.") % {"count": span.inside})
        said.append(_("Check the years, and whether it has ended."))
        if span.set_aside:
            said.append(_("Its duration will count as unknown until somebody confirms it in “Check the log”."))
        yield f"span-{started}-{ended}", " ".join(said)


def _stray_start(record: Record) -> Iterator[tuple[str, str]]:
    started = clock.seconds(record.started)
    if clock.seconds(clock.now()) - started < silences.STRAY_APART:
        return
    others = Record.objects.valid().filter(unit=record.asset.unit_id).exclude(pk=record.pk or 0).order_by("started")
    first = others.values_list(Epoch("started"), flat=True)[: silences.OPENING_RECORDS]
    moments = np.sort(np.array([started, *first], np.int64))
    if (count := silences.strays(moments)) and started < moments[count]:
        said = _("This is years before the rest of the log, which begins on %(day)s. Check the year.")
        yield f"year-{started}", said % {"day": formats.day(clock.moment_at(int(moments[count])))}
