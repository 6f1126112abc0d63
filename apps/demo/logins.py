"""One login for each role. They exist only in the demo, which is served on loopback alone."""

from typing import NamedTuple

from django.contrib.auth.hashers import make_password

from apps.units import changes
from apps.units.models import Grant, Role, Unit, User

from . import stories

PASSWORD = "demo"


class Login(NamedTuple):
    username: str
    post: str
    role: Role
    unit: str
    approves: bool = False


LOGINS = (
    Login("commander", "Начальник ГУ", Role.VIEWER, stories.REGION, approves=True),
    Login("officer", "Офіцер із забезпечення", Role.OFFICER, stories.REGION),
    Login("technician", "Технік частини", Role.TECHNICIAN, stories.SMALL_KIT.unit),
    Login("admin", "Адміністратор", Role.ADMINISTRATOR, stories.REGION),
)


def create() -> dict[str, User]:
    """Add the logins to a database that holds the demo region."""
    hashed = make_password(PASSWORD)  # once, as hashing is slow by design
    people = {}
    for login in LOGINS:
        people[login.username] = user = User.objects.create(
            username=login.username,
            full_name=login.post,
            password=hashed,
            is_superuser=login.role == Role.ADMINISTRATOR,
        )
        unit = Unit.objects.get(code=login.unit)
        changes.save(Grant(user=user, unit=unit, role=login.role, approves=login.approves), None)
    return people
