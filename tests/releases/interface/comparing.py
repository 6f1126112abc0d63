"""Tells an addition from a break."""

import json

# A limit that is not stated lets everything through, so these may be dropped but not brought in.
_LIMITS = {
    "choices": lambda old, new: all(each in new for each in old),
    "accepts": lambda old, new: all(each in new or (each == "integer" and "number" in new) for each in old),
    "pattern": lambda old, new: old == new,
    "required": lambda old, new: old,
    **dict.fromkeys(("minimum", "exclusiveMinimum", "minLength", "minItems"), lambda old, new: new <= old),
    **dict.fromkeys(("maximum", "exclusiveMaximum", "maxLength", "maxItems"), lambda old, new: new >= old),
}


def breaks(released, now):
    """A sentence for each thing that worked in the release and may not work now."""
    return [
        f"{section}: {said}" for section, places in released.items() for said in _within(places, now.get(section, {}))
    ]


def _outer(place):
    return place.rpartition(" > ")[0]


def _within(released, now):
    for place, facts in released.items():
        if place in now:
            yield from (f"{place}: {said}" for said in _changes(facts, now[place]))
        elif _outer(place) in now or _outer(place) not in released:
            yield f"{place} is gone"
    for place, facts in now.items():
        if place not in released and _outer(place) in released and facts.get("required"):
            yield f"{place} is new and required"


def _changes(released, now):
    for fact in {**released, **now}:
        if _holds(fact, released, now):
            continue
        old, new = released.get(fact), now.get(fact)
        if fact == "choices" and old and new:
            yield f"no longer has {_shown([each for each in old if each not in new])}"
        else:
            yield f"{fact} was {_shown(old)}, is {_shown(new)}"


def _holds(fact, released, now):
    if fact in _LIMITS:
        return fact not in now or (fact in released and _LIMITS[fact](released[fact], now[fact]))
    if fact not in released:
        return True
    if fact not in now:
        return False
    if fact == "gives":
        return _LIMITS["accepts"](now[fact], released[fact])
    return released[fact] == now[fact]


def _shown(value):
    return json.dumps(value, ensure_ascii=False)
