"""Entries that look like one thing entered twice. Both go on counting until somebody merges them."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import combinations
from typing import Any

from django.db.models import Count
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.analysis.engine.facts import Scope
from apps.analysis.findings import Correction, Figure, Finding, FindingKind
from apps.equipment.matching import plate_key
from apps.equipment.models import Asset, Component, Confirmation, Part
from apps.equipment.part_matching import differ_in_a_number, likeness, spelt_alike
from apps.failures.models import PartUse, Record
from apps.spares.models import KitLine
from apps.units.models import Role

# A code or plate that more entries share is a filler, such as 0000.
_MOST_SHARING = 4
_PAGES = {"part": "catalogue_part", "type": "equipment_type", "asset": "asset"}
_FIGURES = {
    "part": frozenset({Figure.SPARES}),
    "type": frozenset(Figure),
    "component": frozenset({Figure.LIVES}),
    "asset": frozenset({Figure.READINESS, Figure.LIVES}),
}


class _Usage:
    """How often each entry is named, and in which units."""

    def __init__(self, *rows: Any) -> None:
        self.total = Counter[int]()
        self.units: dict[int, set[int]] = defaultdict(set)
        for some in rows:
            for pk, unit_id, count in some:
                self.total[pk] += count
                self.units[pk].add(unit_id)


def find(scope: Scope) -> list[Finding]:
    confirmed = set(Confirmation.objects.filter(subject__startswith="duplicate:").values_list("subject", flat=True))
    found = (*_parts(scope), *_types(scope), *_components(scope), *_assets(scope))
    return list({each.subject: each for each in reversed(found) if each.subject not in confirmed}.values())


def _parts(scope: Scope) -> Iterator[Finding]:
    uses = scope.within(PartUse.objects.all()).filter(record__voided=False).values_list("part", "record__unit")
    lines = scope.within(KitLine.objects.all()).filter(retired=False).values_list("part", "kit__unit")
    usage = _Usage(uses.annotate(Count("pk")), lines.annotate(Count("pk")))
    rows = [row for row in Part.objects.order_by("pk").values_list("pk", "name", "code_key") if row[0] in usage.units]
    names = {pk: name for pk, name, _code in rows}
    for pair in spelt_alike(names):
        said = _("“%(one)s” and “%(other)s” look like one part, whose use and stock are split between two names.")
        yield _finding("part", pair, names, usage, said)
    for one, other in _sharing((code, pk) for pk, _name, code in rows):
        # Each unit's accounts have their own codes, so across units a shared one may be chance.
        is_telling = usage.units[one] & usage.units[other] or likeness(names[one], names[other])
        if is_telling and not differ_in_a_number(names[one], names[other]):
            said = _("“%(one)s” and “%(other)s” have the same code, so they may be one part.")
            yield _finding("part", (one, other), names, usage, said)


def _types(scope: Scope) -> Iterator[Finding]:
    usage = _Usage((stay.type, scope.units[stay.unit].pk, 1) for stay in scope.stays)
    names = {pk: kind.name for pk, kind in sorted(scope.types.items())}
    for pair in spelt_alike(names):
        said = _("“%(one)s” and “%(other)s” look like one equipment type, whose figures are split between two names.")
        yield _finding("type", pair, names, usage, said)


def _components(scope: Scope) -> Iterator[Finding]:
    of_type: dict[int, dict[int, str]] = defaultdict(dict)
    for pk, kind, name in (
        Component.objects.filter(type__in=scope.types).order_by("pk").values_list("pk", "type", "name")
    ):
        of_type[kind][pk] = name
    pairs = [(kind, pair) for kind, names in of_type.items() for pair in spelt_alike(names)]
    named = scope.within(Record.objects.valid()).filter(component__in={pk for _kind, pair in pairs for pk in pair})
    usage = _Usage(named.values_list("component", "unit").annotate(Count("pk")))
    for kind, pair in pairs:
        if usage.units.keys() & pair:
            said = _("“%(one)s” and “%(other)s” look like one component, whose lives are split between two names.")
            yield _finding("component", pair, of_type[kind], usage, said)


def _assets(scope: Scope) -> Iterator[Finding]:
    fields = "pk", "number", "plate", "unit", "type", "in_service_from", "in_service_to"
    assets = {row.pk: row for row in scope.within(Asset.objects.order_by("pk")).values_list(*fields, named=True)}
    plates = {plate_key(row.plate) for row in assets.values()}
    # A log may have named the vehicle by its plate alone.
    marks = ((plate_key(row.plate) or plate_key(row.number), pk) for pk, row in assets.items())
    pairs = list(_sharing(mark for mark in marks if mark[0] in plates))
    ids = {pk for pair in pairs for pk in pair}
    logged = dict(scope.within(Record.objects.valid()).filter(asset__in=ids).values_list("asset").annotate(Count("pk")))
    usage = _Usage((pk, assets[pk].unit, logged.get(pk, 0)) for pk in ids)
    for pair in pairs:
        one, other = (assets[pk] for pk in pair)
        if one.type == other.type or not (_precedes(one, other) or _precedes(other, one)):
            said = _("Assets %(one)s and %(other)s have the same plate, so one vehicle may be counted twice.")
            yield _finding("asset", pair, {pk: assets[pk].number for pk in pair}, usage, said)


def _precedes(one: Any, other: Any) -> bool:
    """A written-off vehicle's plate may pass to a new one."""
    return bool(one.in_service_to and other.in_service_from and one.in_service_to <= other.in_service_from)


def _sharing(marks: Iterator[tuple[str, int]]) -> Iterator[tuple[int, int]]:
    bearers = defaultdict(list)
    for mark, pk in marks:
        if any(map(str.isalnum, mark.strip("0"))):
            bearers[mark].append(pk)
    for ids in bearers.values():
        if len(ids) <= _MOST_SHARING:
            yield from combinations(ids, 2)


def _finding(kind: str, pair: tuple[int, int], names: dict[int, str], usage: _Usage, said: str) -> Finding:
    """The offer is to keep the more used entry, or else the older."""
    source, target = sorted(pair, key=lambda pk: (usage.total[pk], -pk))
    url = f"{reverse(f'merge_{kind}', args=[source])}?into={target}"
    return Finding(
        kind=FindingKind.DUPLICATE,
        subject=f"duplicate:{kind}:{min(pair)}:{max(pair)}",
        unit_id=min(usage.units.get(source) or usage.units[target]),
        asset_id=source if kind == "asset" else None,
        set_aside=False,
        message=said % {"one": names[source], "other": names[target]},
        effect=usage.total[source] / max(usage.total[source] + usage.total[target], 1),
        figures=_FIGURES[kind],
        url=reverse(_PAGES[kind], args=[source]) if kind in _PAGES else url,
        corrections=(Correction(_("Merge into “%(name)s”…") % {"name": names[target]}, url=url, role=Role.OFFICER),),
    )
