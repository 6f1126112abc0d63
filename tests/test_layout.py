"""Every app has the same skeleton, and the names of earlier releases still lead somewhere."""

import subprocess
import sys
from importlib import import_module

import pytest
from django import forms

from apps.old_names import OLD_NAMES
from tools.catalogue import ROOT

SOURCES = [path.relative_to(ROOT) for path in ROOT.glob("apps/**/*.py") if "migrations" not in path.parts]


def subclasses(kind):
    return {each for child in kind.__subclasses__() for each in (child, *subclasses(child))}


def test_views_and_forms_are_packages_and_wording_is_called_sentences():
    assert [path for path in SOURCES if path.stem.endswith(("views", "_form", "_words"))] == []
    assert [path for path in SOURCES if path.stem == "forms"] == []


def test_every_form_lives_in_a_forms_package():
    import_module("config.urls")
    homes = {form.__module__ for form in subclasses(forms.BaseForm) if form.__module__.startswith("apps.")}
    assert {home for home in homes if ".forms." not in home} == {"apps.units.editing"}


def named(dotted):
    module, _colon, name = dotted.partition(":")
    found = import_module(f"apps.{module}")
    for step in filter(None, name.split(".")):
        found = getattr(found, step)
    return found


def test_every_old_name_gives_the_thing_itself():
    for old, new in OLD_NAMES.items():
        was, now = named(old), named(new)
        if isinstance(was, property):
            assert was.fget(type("Owner", (), {new.rpartition(".")[2]: 7})) == 7
        elif was is not now:
            # The old module has become a package, which answers for it.
            assert new.startswith(f"{old}."), old
            own = [name for name, value in vars(now).items() if getattr(value, "__module__", "") == now.__name__]
            assert [name for name in own if getattr(was, name) is not getattr(now, name)] == []


@pytest.mark.parametrize("listing", sorted(ROOT.glob("tests/releases/*/modules.txt")), ids=lambda x: x.parent.name)
def test_every_released_module_imports(listing):
    modules = listing.read_text("utf-8").split()
    assert len(list(map(import_module, modules))) > 400


def test_a_name_that_never_was_is_still_an_error():
    with pytest.raises(ImportError):
        from apps.analysis.engine.kits import Nothing  # noqa: F401
    with pytest.raises(ModuleNotFoundError):
        import_module("apps.analysis.engine.nothing")


def test_an_old_name_of_the_mathematics_needs_no_django():
    code = "import sys; from apps.methods.redundancy import Plan; print(Plan.__name__, 'django' in sys.modules)"
    found = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True, check=True)
    assert found.stdout.split() == ["BackupPlan", "False"]
