from .base import Named, ScopedQuerySet, Tracked, rule
from .change import Change
from .people import Actor, Grant, Role, User
from .unit import Emergency, Unit

__all__ = [
    "Actor",
    "Change",
    "Emergency",
    "Grant",
    "Named",
    "Role",
    "ScopedQuerySet",
    "Tracked",
    "Unit",
    "User",
    "rule",
]
