"""Which Python names are public: all of apps.methods, and those that the docs give."""

import ast
import re

from tests.releases.reading import ROOT

# The docs give these without their whole path, or as a file or folder.
_IN_SHORT = """
    apps.analysis.charts.base.plain apps.analysis.engine.Analysis
    apps.api.routers apps.api.v1.TOPICS
    apps.documents.letterhead.letterhead apps.documents.paper.Refusal apps.documents.paper.cells
    apps.documents.paper.respond
    apps.exchange.columns apps.exchange.flow apps.exchange.importing apps.exchange.mapping apps.exchange.models.Import
    apps.exchange.plans apps.exchange.reading apps.exchange.table apps.exchange.undo
    apps.orders.outstanding apps.orders.receiving apps.orders.workflow
    apps.spares.ledger.lock apps.stamps.triggers apps.units.models.ScopedQuerySet.visible_to
"""


def public():
    return sorted({*_of_methods(), *documented()})


def documented():
    names = set(_IN_SHORT.split())
    for page in (ROOT / "README.md", *ROOT.glob("docs/**/*.md")):
        text = page.read_text(encoding="utf-8")
        names.update(re.findall(r"`(apps(?:\.\w+)+)[`(]", text))
        for module, imported in re.findall(r"^from (apps[\w.]*) import ([\w, ]+)", text, re.M):
            names.update(f"{module}.{name.split()[0]}" for name in imported.split(","))
    return sorted(names)


def _of_methods():
    for path in ROOT.glob("apps/methods/**/*.py"):
        module = ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
        defined = (f"{module}.{name}" for name in _defined(ast.parse(path.read_text(encoding="utf-8"))))
        yield from (name for name in (module, *defined) if "._" not in name)


def _defined(module):
    for node in module.body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            targets = node.targets if isinstance(node, ast.Assign) else [node.target]
            yield from (each.id for target in targets for each in ast.walk(target) if isinstance(each, ast.Name))
