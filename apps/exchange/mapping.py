"""Which kind of file this is, and which column holds which field."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence

from django.utils.translation import gettext as _

from apps.core import text

from . import balances
from .cells import shown
from .columns import KINDS, FileKind
from .options import Options
from .outcome import BadFile, listed
from .reading.grid import Cells, Recogniser

_NUMBER = re.compile("№|номер", re.IGNORECASE)
_REMARK = re.compile("note|comment|remark|приміт|комент|примеч|коммент", re.IGNORECASE)


def recogniser(options: Options) -> Recogniser:
    known = {header for kind in KINDS.values() for header in kind.by_header}
    known |= {text.squashed(header) for header in options.columns.values()}
    known |= {text.squashed(header) for own in options.tables.values() for header in own.get("columns", {}).values()}
    known.discard("")
    return lambda row: len(known & _keys(row)) + _stages(row)


def _stages(row: Cells) -> int:
    """One such word may be a remark in a row; several are the header of an accounting balance."""
    count = len({cell for cell in row[:500] if isinstance(cell, str) and balances.is_stage(cell)})
    return count if count > 2 else 0


def _keys(row: Cells) -> set[str]:
    return {text.squashed(shown(cell)[:200]) for cell in row[:500]}


def candidates(kind: FileKind, header: Sequence[str], options: Options) -> dict[str, list[int]]:
    """Every column that could be each field: those named in the options, then those known by their header."""
    found: dict[str, list[int]] = defaultdict(list)
    for field, title in options.columns.items():
        if title and field in kind.fields:
            found[field] = _named(header, title)
    taken = {position for positions in found.values() for position in positions}
    vague: dict[str, list[int]] = defaultdict(list)
    for position, title in enumerate(header):
        known = kind.by_header.get(text.squashed(title))
        if known and known not in options.columns and position not in taken:
            (vague if _is_vague(kind, title) else found)[known].append(position)
    if "plate" in found and "asset" not in found and "asset" not in options.columns:
        # A garage number is a better name for an asset than its plate, but a log's «Vehicle» may be only its make.
        numbers = [at for at in vague.get("asset", ()) if kind.name == "assets" and _NUMBER.search(header[at])]
        found["asset"] = numbers or list(found["plate"])
    if work := [at for at in vague.get("description", ()) if not is_remark(header[at])]:
        vague["description"] = work
    for field, places in vague.items():
        # Of several columns of remarks, none is plainly the description.
        if field not in found and (len(places) == 1 or field != "description"):
            found[field] = places
    _pair_times(kind, header, found, options)
    return dict(found)


def _pair_times(kind: FileKind, header: Sequence[str], found: dict[str, list[int]], options: Options) -> None:
    """A plain «Time» just after a later date is that date's time, never the start's."""
    for day in ("parts_arrived", "restored"):
        field, after = f"{day}_time", found[day][0] + 1 if found.get(day) else len(header)
        is_plain_time = after < len(header) and _is_vague(kind, header[after])
        if not is_plain_time or kind.by_header[text.squashed(header[after])] != "started_time":
            continue
        if "started_time" not in options.columns and after in found.get("started_time", ()):
            found["started_time"].remove(after)
            if not found["started_time"]:
                del found["started_time"]
        if field not in options.columns and not any(after in places for places in found.values()):
            found.setdefault(field, [after])


def _is_vague(kind: FileKind, title: str) -> bool:
    return text.squashed(title) in kind.vague_headers


def is_remark(title: str) -> bool:
    """Any kind of table may have a column of remarks."""
    return bool(_REMARK.match(title))


def readings_or_records() -> BadFile:
    return BadFile(_("These could be meter readings or records. Choose the kind with --kind."))


def name_of(header: Sequence[str], place: int) -> str:
    """What to call the column in `Options.columns`."""
    return header[place] if header[place] and header.count(header[place]) == 1 else str(place + 1)


def is_plain(kind: FileKind, header: Sequence[str], found: dict[str, list[int]]) -> bool:
    """Whether the date or description column has a title that only a log would use."""
    return any(
        text.squashed(header[at]) in kind.by_header and not _is_vague(kind, header[at])
        for field in ("started", "description")
        for at in found.get(field, ())
    )


def likely_kind(header: Sequence[str], options: Options) -> str:
    try:
        return kind_of(header, options).name
    except BadFile:
        return ""


def _named(header: Sequence[str], title: str) -> list[int]:
    exact = [position for position, each in enumerate(header) if each == title]
    alike = [position for position, each in enumerate(header) if text.key(each) == text.key(title)]
    return exact or alike or [position for position in range(len(header)) if str(position + 1) == title]


def missing(kind: FileKind, found: dict[str, list[int]], options: Options) -> list[str]:
    given = {"unit": options.unit, "type": options.type, "asset": options.asset if kind.name != "assets" else ""}
    return [field for field in kind.required if field not in found and not given.get(field)]


def kind_of(header: Sequence[str], options: Options) -> FileKind:
    if options.kind:
        return KINDS[options.kind]
    found = {name: candidates(kind, header, options) for name, kind in KINDS.items()}
    # Its few columns occur in stock lists and fleet lists too, but those name a part or an asset.
    needs = found.pop("requirements")
    names_a_thing = "part" in found["kits"] or "asset" in found["assets"]
    if "required" in needs and needs.keys() & {"category", "type"} and not names_a_thing:
        return KINDS["requirements"]
    plain = {name: _plain_fields(KINDS[name], header, each, options) for name, each in found.items()}
    for name in _ruled_out(header, found, plain, options):
        plain[name] = set()
    ranks = {name: (len(plain[name]), not missing(KINDS[name], each, options)) for name, each in found.items()}
    best, second = sorted(ranks, key=ranks.__getitem__, reverse=True)[:2]
    if ranks[best] == ranks[second]:
        raise BadFile(
            _("The kind of file is not clear from its header: %(header)s. Give --kind, and name columns with --map.")
            % {"header": listed(title[:40] for title in header if title)}
        )
    return KINDS[best]


def _ruled_out(
    header: Sequence[str], found: dict[str, dict[str, list[int]]], plain: dict[str, set[str]], options: Options
) -> list[str]:
    """Assets, readings and records share most of their columns, so counting columns cannot tell them apart."""
    records, readings = found["records"], found["readings"]
    starts = records.get("started", [])
    if not starts and "part" in found["kits"] and not plain["records"] & {"kind", "restored", "record", "asset"}:
        return ["records", "readings"]
    is_log = bool(plain["records"] & {"kind", "component", "part", "restored", "record"}) or (
        "started" in options.columns or any(not _is_vague(KINDS["records"], header[at]) for at in starts)
    )
    # These columns may only say whose record or meter it is.
    assets = ["assets"] if plain["assets"] <= {"asset", "type", "unit", "plate"} else []
    if is_log:
        return ["readings", *assets]
    # A plain «Date» beside a meter may be a reading, and a reading must never be counted as a failure.
    if "date" in readings and readings.keys() & {"odometer_km", "engine_hours"}:
        is_described = not all(is_remark(header[at]) for at in records.get("description", ()))
        if is_described or records.keys() & {"kind", "status"}:
            raise readings_or_records()
        return ["records", *assets]
    if starts:
        return ["readings", *(assets if "description" in plain["records"] else [])]
    return [] if missing(KINDS["assets"], found["assets"], options) else ["records"]


def _plain_fields(kind: FileKind, header: Sequence[str], found: dict[str, list[int]], options: Options) -> set[str]:
    """The recognised fields that are evidence for this kind of file."""
    return {
        field
        for field, places in found.items()
        if (field in (*kind.required, *options.columns) or not all(_is_vague(kind, header[at]) for at in places))
        and (field != "plate" or kind.name == "assets")
        and field != "cause"
    }


def positions(kind: FileKind, header: Sequence[str], options: Options, given: Collection[str] = ()) -> dict[str, int]:
    """`given` are the fields that need no column, as the sheet's title tells them."""
    if unknown := [field for field in (*options.columns, *options.values) if field not in kind.fields]:
        names = {"field": unknown[0], "kind": kind.name, "fields": ", ".join(kind.fields)}
        raise BadFile(_("A file of %(kind)s has no field “%(field)s”. Its fields: %(fields)s.") % names)
    found = candidates(kind, header, options)
    titles = listed((title[:40] for title in header if title), 50)
    for field, places in found.items():
        if not places:
            names = {"name": options.columns[field], "header": titles}
            raise BadFile(_("There is no column “%(name)s”. The file has: %(header)s.") % names)
        if len(places) > 1:
            names = {"field": field, "columns": listed(f"{place + 1} ({header[place]})" for place in places)}
            raise BadFile(_("Several columns could be “%(field)s”: %(columns)s. Choose one with --map.") % names)
    if lacking := [field for field in missing(kind, found, options) if field not in given]:
        if lacking == ["asset"] and kind.name != "assets":
            raise BadFile(
                _("No column names the asset. The file has: %(header)s. Name one with --map, or give --asset.")
                % {"header": titles}
            )
        raise BadFile(
            _("A file of %(kind)s needs the columns: %(fields)s. It has: %(header)s. Name them with --map.")
            % {"kind": kind.name, "fields": listed(lacking), "header": titles}
        )
    return {field: places[0] for field, places in found.items()}
