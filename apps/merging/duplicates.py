"""Entries that look like one thing entered twice. Both go on counting until somebody merges them."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import date
from functools import lru_cache
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
from django.db.models import Count, QuerySet
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.analysis.engine.facts import Scope
from apps.analysis.findings import Correction, Figure, Finding, FindingKind
from apps.core import arrays, clock, prepared
from apps.equipment.matching import plate_key
from apps.equipment.models import Asset, Component, Confirmation, Part
from apps.equipment.part_matching import differ_in_a_number, likeness, spelt_alike
from apps.failures.models import Record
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
    found = (*_parts(scope), *_types(scope), *_components(scope), *_assets(scope))
    by_subject = {each.subject: each for each in reversed(found)}
    said = Confirmation.objects.filter(subject__in=by_subject).values_list("subject", flat=True) if found else ()
    return [each for subject, each in by_subject.items() if subject not in said]


@lru_cache(maxsize=500)
def _alike(names: tuple[tuple[int, str], ...]) -> list[tuple[int, int]]:
    """Pairs of ids whose names are spelt alike. It is called after every write, but names seldom change."""
    return list(spelt_alike(dict(names)))


_plate_key = lru_cache(maxsize=5000)(plate_key)


def _kit_lines(unit_ids: Any) -> QuerySet[Any, Any]:
    return KitLine.objects.filter(kit__unit__in=unit_ids, retired=False).order_by().values_list("part", "kit__unit")


def _named_parts(ids: Any) -> QuerySet[Any, Any]:
    return Part.objects.filter(pk__in=ids).order_by("pk").values_list("pk", "name", "code_key")


def _named_components(type_ids: Any) -> QuerySet[Any, Any]:
    return Component.objects.filter(type__in=type_ids).order_by("pk").values_list("pk", "type", "name")


class _Vehicle(NamedTuple):
    pk: int
    number: str
    plate: str
    unit: int
    type: int
    in_service_from: date | None
    in_service_to: date | None


def _vehicles(unit_ids: Any) -> QuerySet[Any, Any]:
    return Asset.objects.filter(unit__in=unit_ids).order_by("pk").values_list(*_Vehicle._fields)


def _parts(scope: Scope) -> Iterator[Finding]:
    log = scope.log(clock.LONG_AGO, clock.FAR_AHEAD)
    record, part, _quantity = log.uses
    unit = arrays.take(log.records["unit"], arrays.locate(log.records["id"], record), 0)
    own = np.isin(unit, [*scope.position])
    lines = np.array(prepared.rows(_kit_lines, scope.position), np.int64).reshape(-1, 2)
    part, unit = np.append(part[own], lines[:, 0]), np.append(unit[own], lines[:, 1])
    rows = prepared.rows(_named_parts, np.unique(part).tolist())
    names = {pk: name for pk, name, _code in rows}
    alike, sharing = _alike(tuple(names.items())), list(_sharing((code, pk) for pk, _name, code in rows))
    paired = np.isin(part, [pk for pair in (*alike, *sharing) for pk in pair])
    usage = _Usage(
        (*key, n) for key, n in Counter(zip(part[paired].tolist(), unit[paired].tolist(), strict=True)).items()
    )
    for pair in alike:
        said = _("“%(one)s” and “%(other)s” look like one part, whose use and stock are split between two names.")
        yield _finding("part", pair, names, usage, said)
    for one, other in sharing:
        # Each unit's accounts have their own codes, so across units a shared one may be chance.
        is_telling = usage.units[one] & usage.units[other] or likeness(names[one], names[other])
        if is_telling and not differ_in_a_number(names[one], names[other]):
            said = _("“%(one)s” and “%(other)s” have the same code, so they may be one part.")
            yield _finding("part", (one, other), names, usage, said)


def _types(scope: Scope) -> Iterator[Finding]:
    names = {pk: kind.name for pk, kind in sorted(scope.types.items())}
    if not (pairs := _alike(tuple(names.items()))):
        return
    usage = _Usage((stay.type, scope.units[stay.unit].pk, 1) for stay in scope.stays)
    for pair in pairs:
        said = _("“%(one)s” and “%(other)s” look like one equipment type, whose figures are split between two names.")
        yield _finding("type", pair, names, usage, said)


def _components(scope: Scope) -> Iterator[Finding]:
    of_type: dict[int, dict[int, str]] = defaultdict(dict)
    for pk, kind, name in prepared.rows(_named_components, scope.types):
        of_type[kind][pk] = name
    if not (pairs := [(kind, pair) for kind, names in of_type.items() for pair in _alike(tuple(names.items()))]):
        return
    named = scope.within(Record.objects.valid()).filter(component__in={pk for _kind, pair in pairs for pk in pair})
    usage = _Usage(named.values_list("component", "unit").annotate(Count("pk")))
    for kind, pair in pairs:
        if usage.units.keys() & pair:
            said = _("“%(one)s” and “%(other)s” look like one component, whose lives are split between two names.")
            yield _finding("component", pair, of_type[kind], usage, said)


def _assets(scope: Scope) -> Iterator[Finding]:
    assets = {row[0]: _Vehicle._make(row) for row in prepared.rows(_vehicles, scope.position)}
    plates = {_plate_key(row.plate) for row in assets.values()}
    # A log may have named the vehicle by its plate alone.
    marks = ((_plate_key(row.plate) or _plate_key(row.number), pk) for pk, row in assets.items())
    if not (pairs := list(_sharing(mark for mark in marks if mark[0] in plates))):
        return
    ids = {pk for pair in pairs for pk in pair}
    logged = dict(scope.within(Record.objects.valid()).filter(asset__in=ids).values_list("asset").annotate(Count("pk")))
    usage = _Usage((pk, assets[pk].unit, logged.get(pk, 0)) for pk in ids)
    for pair in pairs:
        one, other = (assets[pk] for pk in pair)
        if one.type == other.type or not (_precedes(one, other) or _precedes(other, one)):
            said = _("Assets %(one)s and %(other)s have the same plate, so one vehicle may be counted twice.")
            yield _finding("asset", pair, {pk: assets[pk].number for pk in pair}, usage, said)


def _precedes(one: _Vehicle, other: _Vehicle) -> bool:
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
