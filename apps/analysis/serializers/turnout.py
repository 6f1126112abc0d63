"""Turnout as JSON values: one entry for each category of each unit."""

from datetime import UTC, datetime
from typing import Any

from ..engine.turnout import Need, Share, Station, Turnout

Json = dict[str, Any]


def turnout(result: Turnout) -> Json:
    return {
        "turnout": [_need(need) for station in result.stations for need in station.needs],
        "turnout_units": [_station(station) for station in result.stations],
    }


def _moment(moment: datetime | None) -> str | None:
    return moment.astimezone(UTC).isoformat().replace("+00:00", "Z") if moment else None


def _share(share: Share) -> Json:
    return {"share_met": share.value, "share_met_at_most": share.at_most, "observed_hours": share.observed_hours}


def _standing(judged: Need | Station) -> Json:
    return {
        "unit": judged.unit.code,
        "met": judged.met,
        "doubt": judged.doubt.value if judged.doubt else None,
        "short_since": _moment(judged.since),
        "one_failure_from_short": judged.tight,
        **_share(judged.share),
    }


def _station(station: Station) -> Json:
    return _standing(station) | {"name": station.unit.name}


def _need(need: Need) -> Json:
    counts = {"required": need.required, "ready": need.ready}
    stopped = [
        {"asset": x.number, "state": x.state.value, "since": _moment(x.since), "record_id": x.record and x.record.pk}
        for x in need.stopped
    ]
    lent = [{"asset": x.number, "state": "lent", "since": _moment(x.since), "record_id": None} for x in need.lent]
    return {
        "unit": need.unit.code,
        "category": need.category.name,
        **counts,
        **_standing(need),
        "type_id": need.category.type_id,
        "is_default": need.is_default,
        "not_ready": stopped + lent,
        "borrowed": [loan.number for loan in need.borrowed],
        "lenders": [
            {"unit": offer.unit.code, "can_spare": offer.can_spare, "assets": [each.number for each in offer.spare]}
            for offer in need.lenders
        ],
    }
