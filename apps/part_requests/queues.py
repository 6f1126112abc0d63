"""The requests that wait for one person, oldest first."""

from django.db.models import Q, QuerySet

from apps.units.models import Role, Unit, User

from .models import PartRequest


def to_fill(user: User) -> QuerySet[PartRequest]:
    """Every officer above a station sees its request, but for those whose level has left it to the next."""
    not_left = Q(left_by=None) | Q(left_by__parent=None) | Q(left_by__parent__in=_managed(user))
    return _live(user, Role.OFFICER).filter(not_left, Q(is_coming=False, is_shelved=False))


def to_receive(user: User) -> QuerySet[PartRequest]:
    """Selects the requests that are on their way, or booked into the kit and not yet taken for the repair."""
    return _live(user, Role.TECHNICIAN).filter(Q(is_approved=True) | Q(is_shelved=True))


def _managed(user: User) -> QuerySet[Unit]:
    return Unit.objects.visible_to(user, Role.OFFICER)


def _live(user: User, role: Role) -> QuerySet[PartRequest]:
    related = "part", "record__asset__unit", "record__asset__type"
    return PartRequest.objects.live_in(Unit.objects.visible_to(user, role)).select_related(*related)
