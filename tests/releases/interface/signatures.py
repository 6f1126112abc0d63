"""How each Python name is called and what it holds. Where it is defined, and its annotations, are left out."""

import dis
import inspect
import math
from enum import Enum
from importlib import import_module
from inspect import Parameter

_BY_POSITION = (Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD)
_BY_NAME = (Parameter.KEYWORD_ONLY, Parameter.POSITIONAL_OR_KEYWORD)
_THE_REST = {Parameter.VAR_POSITIONAL: "*", Parameter.VAR_KEYWORD: "**"}


def describe(names):
    """A name that leads nowhere is left out."""
    places = {}
    for name in names:
        try:
            found = resolve(name)
        except (ModuleNotFoundError, AttributeError):
            continue
        places |= of_object(name, found, with_members=name.startswith("apps.methods."))
    return places


def resolve(name):
    try:
        return import_module(name)
    except ModuleNotFoundError:
        outer, _dot, last = name.rpartition(".")
        if not outer:
            raise
        return getattr(resolve(outer), last)


def of_object(place, found, with_members=True):
    if inspect.ismodule(found):
        return {place: {"is": "module"}}
    if not inspect.isclass(found):
        return _call(place, found) if inspect.isroutine(inspect.unwrap(found)) else {place: {}}
    if issubclass(found, Enum):
        places = {place: {}} | {f"{place} > .{name}": {"value": each.value} for name, each in found.__members__.items()}
    else:
        places = _call(place, found)
    # Callers catch a ValueError, unpack a tuple and compare a member with text.
    places |= {f"{place} > is a {base.__name__}": {} for base in found.__mro__[:-1] if _is_built_in(base)}
    return (_members(place, found) if with_members else {}) | places


def _is_built_in(kind):
    return kind.__module__ == "builtins"


def _call(place, function, skip=0):
    places = {place: {"is": "callable"}}
    try:
        parameters = list(inspect.signature(function).parameters.values())[skip:]
    except ValueError:  # An exception has no signature of its own.
        return places
    for position, each in enumerate(parameters):
        if each.kind in _THE_REST:
            places[f"{place} > {_THE_REST[each.kind]}"] = {}
            continue
        facts = {"required": True} if each.default is each.empty else {"default": _plain(each.default)}
        facts |= {"position": position} if each.kind in _BY_POSITION else {}
        facts |= {"by_name": True} if each.kind in _BY_NAME else {}
        places[f"{place} > {each.name}"] = facts
    return places


def _plain(value):
    if isinstance(value, Enum):
        return value.value
    if isinstance(value, tuple | list):
        return [_plain(each) for each in value]
    # NaN equals nothing, not even itself.
    if isinstance(value, float) and math.isnan(value):
        return repr(value)
    return value if isinstance(value, str | int | float | None) else repr(value)


def _members(place, kind):
    places = {}
    for base in reversed(kind.__mro__):
        if _is_built_in(base) or base.__module__ == "enum":
            continue
        members = dict.fromkeys([*inspect.get_annotations(base), *_set_by(vars(base).get("__init__"))]) | {**vars(base)}
        for name, member in members.items():
            if name.startswith("_"):
                continue
            inner = f"{place} > .{name}"
            if inspect.isfunction(member) or isinstance(member, classmethod | staticmethod):
                places |= _call(inner, getattr(kind, name), skip=int(inspect.isfunction(member)))
            else:
                # A field and a property read alike, so one may become the other.
                places[inner] = {"is": "value"}
    return places


def _set_by(constructor):
    if not inspect.isfunction(constructor):
        return []
    return [each.argval for each in dis.get_instructions(constructor) if each.opname == "STORE_ATTR"]
