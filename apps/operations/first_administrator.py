"""The link that creates the first account. It is signed, not stored, so any process with the key can check it."""

from datetime import timedelta

from django.core import signing
from django.db import connection, transaction
from django.urls import reverse

from apps.units.models import User

LIFETIME = timedelta(hours=24)
_PURPOSE = "first-administrator"


def is_needed() -> bool:
    return not User.objects.exists()


def link() -> str:
    return reverse("first_administrator", args=[signing.TimestampSigner(salt=_PURPOSE, sep="~").sign("1")])


def is_valid(token: str) -> bool:
    try:
        signing.TimestampSigner(salt=_PURPOSE, sep="~").unsign(token, max_age=LIFETIME)
    except signing.BadSignature:
        return False
    return True


@transaction.atomic
def create(user: User) -> bool:
    """Store `user` as the administrator, unless somebody else got there first."""
    # SQLite's transaction already holds the write lock.
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute(f"LOCK TABLE {User._meta.db_table} IN SHARE ROW EXCLUSIVE MODE")
    if not is_needed():
        return False
    user.is_superuser = True
    user.save()
    return True
