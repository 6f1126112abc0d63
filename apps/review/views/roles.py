from django.core.exceptions import PermissionDenied

from apps.analysis.engine import Scope
from apps.units.models import Role, User


def roles_in(scope: Scope, user: User) -> dict[int, int]:
    """The person's role on each unit of the scope, in one query."""
    if user.is_superuser:
        return dict.fromkeys(scope.position, Role.ADMINISTRATOR)
    grants = dict(user.grants.order_by("role").values_list("unit", "role"))
    roles = {scope.unit.pk: max(grants.get(unit.pk, 0) for unit in scope.tree.upwards(scope.unit.pk))}
    for unit in scope.units[1:]:
        roles[unit.pk] = max(grants.get(unit.pk, 0), roles[unit.parent_id or 0])
    return roles


def require_some_right(scope: Scope, user: User) -> None:
    """A person may see more than they may change, so each decision also asks for the right on its own unit."""
    if max(roles_in(scope, user).values()) < Role.TECHNICIAN:
        raise PermissionDenied
