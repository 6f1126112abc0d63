"""All that was public in any release is still there, and is used in the same way."""

import re
from collections import defaultdict
from pathlib import Path

import pytest

from apps.api import errors
from apps.api.v1 import TOPICS
from tests.releases.interface import comparing, names, openapi, signatures, snapshot

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/backup.zip"))
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
OUTPUT = {"export", "report", "answers"}


def assert_only_additions(released, now):
    found = comparing.breaks(released, now)
    assert not found, "\n".join(["These break a release; see docs/interface.md.", *found])


@each_release
def test_its_interface_has_only_been_added_to(release):
    released = {section: places for section, places in snapshot.read(release).items() if section not in OUTPUT}
    assert_only_additions(released, snapshot.of_code(name for name in released["python"] if " > " not in name))


@pytest.mark.one_database
@each_release
def test_real_output_has_only_been_added_to(db, release):
    released = snapshot.read(release)
    assert_only_additions({section: released[section] for section in OUTPUT}, snapshot.of_output(released["answers"]))


def test_every_python_name_that_the_docs_give_exists():
    given = names.documented()
    assert "apps.methods.comparison.compare" in given
    assert set(given) - set(signatures.describe(given)) == set()


def classes_in(schema):
    if isinstance(schema, dict):
        if schema.get("type") in ("model", "enum", "dataclass", "typed-dict") and "cls" in schema:
            yield schema["cls"]
        schema = list(schema.values())
    if isinstance(schema, list | tuple):
        for each in schema:
            yield from classes_in(each)


def test_no_two_classes_share_a_name_in_the_schema():
    """Ninja keeps the last of them, and says nothing."""
    models = [errors.Error]
    for view in (view for topic in TOPICS for view in topic.router.path_operations.values()):
        for operation in view.operations:
            models += [*operation.models, *operation.response_models.values()]
    by_name = defaultdict(set)
    for kind in classes_in([getattr(model, "__pydantic_core_schema__", None) for model in models]):
        by_name[re.sub(r"\W", "_", kind.__name__)].add(kind)
    # Pydantic lengthens names that collide within one operation, and then they are not found here.
    shown = {name: by_name[name] for name in openapi.current()["components"]["schemas"]}
    assert {name: kinds for name, kinds in shown.items() if len(kinds) != 1} == {}
