"""Describes likely mistakes in the log: durations, dates, quantities, and units or assets whose records stopped."""

from datetime import date, datetime
from decimal import Decimal
from functools import cached_property, partial
from typing import Any, NamedTuple

from django.db.models import Max
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.core import clock, formats
from apps.equipment.models import Asset, Reading
from apps.failures.models import PartUse, Record
from apps.units.models import Role, Unit

from ..engine import Scope
from ..engine.facts import Slip, SlipKind
from . import log_corrections as corrections
from .finding import Correction, Figure, Finding, FindingKind, change_to
from .log_corrections import years_later

_FIGURES = {SlipKind.REPAIR_SPAN: {Figure.READINESS}, SlipKind.QUANTITY: {Figure.SPARES}}
_TIMES = ("started", "parts_arrived", "restored")


class Told(NamedTuple):
    message: str
    url: str
    corrections: list[Correction]


def find(scope: Scope) -> list[Finding]:
    return of_slips(scope, scope.slips.all)


def of_slips(scope: Scope, slips: list[Slip]) -> list[Finding]:
    teller = _Teller(scope, slips)
    return [_finding(slip, told) for slip in slips if (told := teller.tell(slip))]


def wordless(slip: Slip) -> Finding:
    """A finding without its message, which is enough for counting and needs no query."""
    return _finding(slip, Told("", "", []))


def _finding(slip: Slip, told: Told) -> Finding:
    figures = frozenset(_FIGURES.get(slip.kind, Figure))
    about = (FindingKind(slip.kind), slip.subject, slip.unit_id, slip.asset_id, slip.set_aside)
    rest = (told.url, slip.record_id, tuple(told.corrections), slip.part_id, (slip.start, slip.end))
    return Finding(*about, told.message, slip.effect, figures, *rest)


def _form(record: Record) -> Correction:
    return Correction(_("Correct the record"), url=reverse("record_correct", args=[record.pk]))


def _retimed(label: str, record: Record, **values: Any) -> Correction:
    return Correction(label, partial(corrections.change_times, record, values))


def _moved(record: Record, years: int, names: tuple[str, ...]) -> list[Correction]:
    """Offers to move the named times by whole years, if the record's times are then in order."""
    times = {name: moment for name in _TIMES if (moment := getattr(record, name))}
    moved = {name: years_later(times[name], years) for name in names if name in times}
    after = list((times | moved).values())
    if not years or after != sorted(after) or after[-1] > clock.now():
        return []
    if "started" in moved:
        return [_retimed(_("Change the start to %(day)s") % {"day": formats.day(moved["started"])}, record, **moved)]
    return [_retimed(_("Change the end to %(day)s") % {"day": formats.day(moved["restored"])}, record, **moved)]


class _Teller:
    """Words the slips. It runs the queries for a kind of slip only if there is a slip of that kind."""

    def __init__(self, scope: Scope, slips: list[Slip]) -> None:
        self._scope, self._slips = scope, slips
        self._silent = {each.asset_id for each in slips if each.kind == SlipKind.SILENT_ASSET}

    @cached_property
    def _records(self) -> dict[int | None, Record]:
        return Record.objects.select_related("asset").in_bulk({x.record_id for x in self._slips if x.record_id})

    @cached_property
    def _uses(self) -> dict[tuple[int, int], PartUse]:
        uses = PartUse.objects.filter(record__in={each.record_id for each in self._slips if each.part_id})
        return {(use.record_id, use.part_id): use for use in uses.select_related("part")}

    @cached_property
    def _assets(self) -> dict[int | None, Asset]:
        return Asset.objects.in_bulk(self._silent)

    @cached_property
    def _last_read(self) -> dict[int | None, datetime]:
        read = Reading.objects.filter(asset__in=self._silent).order_by()
        return dict(read.values_list("asset").annotate(Max("taken")))

    @cached_property
    def _parents(self) -> set[int | None]:
        late = {each.unit_id for each in self._slips if each.kind == SlipKind.LOG_GAP and not each.after}
        return set(Unit.objects.filter(parent__in=late).values_list("parent", flat=True))

    def tell(self, slip: Slip) -> Told | None:
        if slip.kind == SlipKind.LOG_GAP:
            return self._gap(slip)
        if slip.kind == SlipKind.SILENT_ASSET:
            return self._silent_asset(slip)
        if not (record := self._records.get(slip.record_id)):
            return None
        if slip.kind == SlipKind.QUANTITY:
            return self._quantity(slip, record)
        return self._span(slip, record) if slip.kind == SlipKind.REPAIR_SPAN else self._start(slip, record)

    def _span(self, slip: Slip, record: Record) -> Told:
        values = {"asset": record.asset, "start": formats.day(record.started), "end": formats.day(record.restored)}
        if record.is_open:
            said = [_("%(asset)s has been out of action since %(start)s: its record is still open.") % values]
        else:
            said = [_("%(asset)s was out of action from %(start)s to %(end)s.") % values]
        if slip.evidence:
            said.append(
                _("Later failures that started and ended in that time: %(count)s.") % {"count": int(slip.evidence)}
            )
        if slip.years:
            said.append(_("The days and months nearly agree, so one of the years may be wrong."))
        said.append(_("Its duration is taken as unknown.") if slip.set_aside else _("It still counts as down time."))
        offers = []
        if record.restored:
            years = slip.years or (slip.end - slip.start) // (clock.YEAR_HOURS * clock.HOUR)
            offers += _moved(record, -years, ("restored",)) or _moved(record, -years, _TIMES[1:])
            offers += _moved(record, years, ("started",)) or _moved(record, years, _TIMES[:2])
        offers.append(_retimed(_("Close it, with its end unknown"), record, is_open=False, restored=None))
        return Told(" ".join(said), record.get_absolute_url(), [*offers, _form(record)])

    def _start(self, slip: Slip, record: Record) -> Told:
        values = {"asset": record.asset, "day": formats.day(record.started)}
        if slip.after:
            said = _(
                "A record of %(asset)s is dated %(day)s, while the rest of the log ends on %(last)s. Check the year."
            )
            said = f"{said % (values | {'last': formats.day(clock.day_at(slip.after))})} " + _(
                "It does not set the log's end."
            )
        else:
            said = _(
                "A record of %(asset)s is dated %(day)s, while the rest of the log begins on %(first)s. Check the year."
            )
            said %= values | {"first": formats.day(clock.day_at(slip.end))}
            if slip.set_aside:
                said += " " + _("It does not set the log's start.")
        alone = _moved(record, slip.years, ("started",)) or _moved(record, slip.years, _TIMES[:2])
        offers = alone if slip.evidence and record.restored else _moved(record, slip.years, _TIMES)
        return Told(said, record.get_absolute_url(), [*offers, _form(record)])

    def _quantity(self, slip: Slip, record: Record) -> Told | None:
        if not (use := self._uses.get((record.pk, slip.part_id or 0))):
            return None
        usual = Decimal(f"{slip.evidence:g}")
        values = {"asset": record.asset, "day": formats.day(record.started), "part": use.part}
        values |= {"typed": formats.amount(use.quantity), "usual": formats.amount(usual)}
        said = _("%(asset)s used %(part)s × %(typed)s on %(day)s, where a repair usually takes %(usual)s.") % values
        counted = _("It counts as %(usual)s.") % values if slip.set_aside else _("It still counts as typed.")
        offer = Correction(change_to(usual), partial(corrections.change_quantity, record, use.part, usual))
        return Told(f"{said} {counted}", record.get_absolute_url(), [offer, _form(record)])

    def _gap(self, slip: Slip) -> Told:
        unit = self._scope.tree.units[slip.unit_id]
        after, before = (formats.day(clock.day_at(moment)) if moment else "" for moment in (slip.after, slip.before))
        values = {"unit": unit, "after": after, "before": before, "start": formats.day(clock.day_at(slip.start))}
        values["count"] = formats.number(slip.evidence)
        offers = [Correction(_("Import the missing records"), url=reverse("import"), role=Role.OFFICER)]
        if after and before:
            said = _("%(unit)s logged nothing between %(after)s and %(before)s.")
        elif after:
            said = _("%(unit)s has logged nothing since %(after)s.")
        elif slip.before:
            said = _("%(unit)s logged nothing from the log's start, %(start)s, until %(before)s.")
            make = partial(corrections.start_log, unit, clock.day_at(slip.end))
            # A log start is inherited, so on a unit with sub-units it would cut their logs too.
            if unit.pk not in self._parents:
                label = _("Start its log on %(day)s") % {"day": formats.day(clock.day_at(slip.end))}
                offers.insert(0, Correction(label, make, role=Role.OFFICER))
        else:
            said = _("%(unit)s has never logged anything.")
        if slip.by_neighbours:
            pace = _("At its neighbours' pace it would have about %(count)s records.")
        else:
            pace = _("At its own pace it would have had records on about %(count)s days.")
        if slip.set_aside:
            counted = _("That time is not counted as observed.")
        else:
            counted = _("That time still counts as time without failures.")
        return Told(f"{said % values} {pace % values} {counted}", reverse("records", args=[unit.pk]), offers)

    def _silent_asset(self, slip: Slip) -> Told | None:
        read = self._last_read.get(slip.asset_id)
        # Somebody still reads its meter, so it is there.
        if read and clock.day_of(read) > clock.years_before(self._scope.last_day_of_all or clock.today(), 1):
            return None
        if not (asset := self._assets.get(slip.asset_id)):
            return None
        said = _(
            "%(asset)s has had no record since %(day)s, while others of its type averaged about %(count)s. It still "
            "counts as working without failures. If it has left service, reliability and readiness are overstated."
        ) % {"asset": asset, "day": formats.day(clock.day_at(slip.start)), "count": formats.number(slip.evidence)}
        form = reverse("asset_write_off", args=[asset.pk])
        last = max(clock.day_at(slip.start), clock.day_of(read) if read else date.min)
        label = _("End its service on %(day)s") % {"day": formats.day(last)}
        offers = [
            Correction(label, partial(corrections.end_service, asset, last), role=Role.OFFICER),
            Correction(_("Write off the asset"), url=form, role=Role.OFFICER),
        ]
        return Told(said, reverse("asset", args=[asset.pk]), offers)
