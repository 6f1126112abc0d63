"""The cast: a region with two stations and a person of each role at the first, and an outsider elsewhere."""

import io
import os
from types import SimpleNamespace

import pytest
from django.core.management import call_command
from django.utils import translation

from apps.units.models import Grant, Role, Unit, User

PASSWORD = "correct horse 417"


@pytest.fixture(autouse=True)
def _english():
    os.environ["HOTOVNIST_LANGUAGE"] = "en"
    with translation.override("en"):
        yield


def person(name, unit, role):
    user = User.objects.create_user(name, password=PASSWORD)
    Grant.objects.create(user=user, unit=unit, role=role)
    return user


@pytest.fixture
def cast(db):
    region = Unit.objects.create(code="REG", name="Область")
    station = Unit.objects.create(code="ST-1", name="Перша частина", parent=region)
    neighbour = Unit.objects.create(code="ST-2", name="Друга частина", parent=region)
    return SimpleNamespace(
        region=region,
        station=station,
        neighbour=neighbour,
        viewer=person("viewer", station, Role.VIEWER),
        technician=person("technician", station, Role.TECHNICIAN),
        officer=person("officer", station, Role.OFFICER),
        administrator=person("administrator", station, Role.ADMINISTRATOR),
        outsider=person("outsider", neighbour, Role.ADMINISTRATOR),
    )


@pytest.fixture
def owner(db):
    return User.objects.create_superuser("owner", password=PASSWORD)


@pytest.fixture
def command(db):
    """Run a management command and return what it printed."""

    def run(*arguments):
        out = io.StringIO()
        call_command(*map(str, arguments), stdout=out)
        return out.getvalue()

    return run
