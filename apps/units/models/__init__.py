from .base import Named, ScopedQuerySet, Tracked, rule
from .change import Change
from .people import Actor, Grant, Role, User
from .second_factor import SecondFactor
from .unit import Emergency, Unit

__all__ = [
    "Actor",
    "Change",
    "Emergency",
    "Grant",
    "Named",
    "Role",
    "ScopedQuerySet",
    "SecondFactor",
    "Tracked",
    "Unit",
    "User",
    "rule",
]
