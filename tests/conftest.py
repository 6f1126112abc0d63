"""The cast: a region with two stations and a person of each role at the first, and an outsider elsewhere."""

import gc
import io
import os
from types import SimpleNamespace

import pytest
from _pytest import runner
from django.core.management import call_command
from django.db import connection
from django.utils import translation

from apps.units.models import Grant, Role, Unit, User
from tests import replaying, unwatched
from tests.repeated import is_repeated
from tests.roomy_stack import with_roomy_stack

PASSWORD = "correct horse 417"


# These have few tests and long ones. Begun last, they would leave one worker running alone.
SLOW_FIRST = ("tests/browser/", "tests/operations/", "tests/access/", "tests/demo/", "tests/faults/")
SLOW_FIRST += ("tests/dashboard/test_country.py", "tests/releases/", "tests/security/test_https.py")


def pytest_addoption(parser):
    parser.addoption("--database-only", action="store_true", help="only tests that depend on the kind of database")


def pytest_configure():
    replaying.install()
    unwatched.install()


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(config, items):
    if config.getoption("database_only"):
        config.hook.pytest_deselected(items=[item for item in items if not is_repeated(item)])
        items[:] = filter(is_repeated, items)
    if hasattr(config, "workerinput"):
        items.sort(key=lambda item: not item.nodeid.startswith(SLOW_FIRST))


def pytest_collection_finish():
    # All that is imported by now stays, so the collector need not walk it again and again.
    gc.freeze()


@pytest.hookimpl(tryfirst=True)
@with_roomy_stack
def pytest_runtest_protocol(item, nextitem):
    return runner.pytest_runtest_protocol(item, nextitem)


def pytest_runtest_setup(item):
    if item.get_closest_marker("postgres") and connection.vendor != "postgresql":
        pytest.skip("only on PostgreSQL: make test-postgres")


@pytest.fixture(autouse=True)
def _english():
    os.environ["HOTOVNIST_LANGUAGE"] = "en"
    with translation.override("en"):
        yield


@pytest.fixture(autouse=True)
def _kept_results_read_only_what_is_watched():
    yield
    assert not (found := unwatched.take()), "\n".join([unwatched.ADVICE, *found])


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
