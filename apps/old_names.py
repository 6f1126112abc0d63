"""Keeps a moved module, or a renamed thing in one, importable by the name that it had in a release."""

import sys
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from operator import attrgetter
from types import ModuleType
from typing import Any

# The old name and today's, both under `apps`: "module", "module:name" or "module:Class.attribute".
OLD_NAMES = {
    "analysis.comparison_forms": "analysis.forms.comparison",
    "analysis.engine.ageing": "analysis.engine.lives.ageing",
    "analysis.engine.analysis:Analysis.judgement": "analysis.engine.analysis:Analysis.line_figures",
    "analysis.engine.analysis:Analysis.roll": "analysis.engine.analysis:Analysis.asset_states",
    "analysis.engine.arrays": "core.arrays",
    "analysis.engine.borrowing": "analysis.engine.readiness.borrowing",
    "analysis.engine.comparison": "analysis.engine.comparison.pairs",
    "analysis.engine.comparison_sides": "analysis.engine.comparison.sides",
    "analysis.engine.demand": "analysis.engine.kits.demand",
    "analysis.engine.events": "analysis.engine.facts.events",
    "analysis.engine.experience": "analysis.engine.readiness.experience",
    "analysis.engine.fleet": "analysis.engine.facts.fleet",
    "analysis.engine.judgement": "analysis.engine.kits.line_figures",
    "analysis.engine.judgement:Judgement": "analysis.engine.kits.line_figures:LineFigures",
    "analysis.engine.keeping": "analysis.engine.facts.kept_results",
    "analysis.engine.keeping:Entry": "analysis.engine.facts.kept_results:KeptResult",
    "analysis.engine.kept_log": "analysis.engine.facts.kept_log",
    "analysis.engine.kits": "analysis.engine.kits.line_result",
    "analysis.engine.lines": "analysis.engine.kits.lines",
    "analysis.engine.lives": "analysis.engine.lives.cutting",
    "analysis.engine.log": "analysis.engine.facts.log",
    "analysis.engine.meters": "analysis.engine.facts.meters",
    "analysis.engine.meters:load": "analysis.engine.facts.meters:load_meters",
    "analysis.engine.model": "analysis.engine.readiness.model",
    "analysis.engine.neighbours": "analysis.engine.kits.use_history",
    "analysis.engine.past_stock": "analysis.engine.kits.past_stock",
    "analysis.engine.period": "analysis.engine.facts.period",
    "analysis.engine.pooling": "analysis.engine.kits.pooling",
    "analysis.engine.prospects": "analysis.engine.lives.mission_chances",
    "analysis.engine.prospects:Prospect": "analysis.engine.lives.mission_chances:MissionChances",
    "analysis.engine.readiness": "analysis.engine.readiness.groups",
    "analysis.engine.recommendation": "analysis.engine.kits.recommendation",
    "analysis.engine.regions": "analysis.engine.facts.regions",
    "analysis.engine.regions:Part": "analysis.engine.facts.regions:Subtree",
    "analysis.engine.replacement": "analysis.engine.lives.replacement",
    "analysis.engine.roll": "analysis.engine.readiness.asset_states",
    "analysis.engine.roll:Standing": "analysis.engine.readiness.asset_states:AssetState",
    "analysis.engine.roll:roll_of": "analysis.engine.readiness.asset_states:asset_states_of",
    "analysis.engine.scope": "analysis.engine.facts.scope",
    "analysis.engine.tally": "analysis.engine.readiness.tally",
    "analysis.engine.type_ageing": "analysis.engine.lives.type_ageing",
    "analysis.engine.usage": "analysis.engine.readiness.usage",
    "analysis.engine.wear": "analysis.engine.lives.wear",
    "analysis.question": "analysis.forms.question",
    "analysis.sentences.prospects": "analysis.sentences.mission_chances",
    "analysis.sentences.roll": "analysis.sentences.asset_states",
    "analysis.serial": "analysis.serializers.report",
    "analysis.serial_ageing": "analysis.serializers.ageing",
    "analysis.views.ageing:MissionForm": "analysis.forms.missions:MissionByClockForm",
    "analysis.views.lives:MissionForm": "analysis.forms.missions:MissionLengthForm",
    "analysis.views.readiness:MissionForm": "analysis.forms.missions:MissionHoursForm",
    "analysis.views.replacement:TimesForm": "analysis.forms.replacement:ReplacementTimesForm",
    "analysis.views.roll": "analysis.views.asset_states",
    "api.views": "api.views.tokens",
    "api.views:TokenForm": "api.forms.tokens:TokenForm",
    "api.views:docs": "api.views.api_docs:docs",
    "calculators.backups": "calculators.forms.backups",
    "calculators.backups:Backups": "calculators.forms.backups:BackupsCalculator",
    "calculators.checking": "calculators.forms.checking",
    "calculators.checking:Checking": "calculators.forms.checking:CheckingCalculator",
    "calculators.columns": "calculators.forms.columns",
    "calculators.comparison": "calculators.forms.comparison",
    "calculators.comparison:Comparison": "calculators.forms.comparison:ComparisonCalculator",
    "calculators.comparison:Fleet": "calculators.forms.comparison:FleetCounts",
    "calculators.kit": "calculators.forms.kit",
    "calculators.kit:Kit": "calculators.forms.kit:KitCalculator",
    "calculators.lives": "calculators.forms.lives",
    "calculators.lives:Weibull": "calculators.forms.lives:WeibullCalculator",
    "calculators.page": "calculators.views.calculator",
    "calculators.page:Inputs": "calculators.forms.base:Inputs",
    "calculators.page:written": "calculators.forms.base:written",
    "calculators.readiness": "calculators.forms.readiness",
    "calculators.readiness:Readiness": "calculators.forms.readiness:ReadinessCalculator",
    "calculators.rows": "calculators.forms.rows",
    "calculators.simulation": "calculators.forms.simulation",
    "calculators.starting": "calculators.simulation_start",
    "calculators.views": "calculators.views.stored",
    "core.forms": "core.forms.fields",
    "core.forms:Renderer": "core.forms.rendering:Renderer",
    "core.memo": "stamps.store",
    "core.result_cache": "stamps.store",
    "core.heavy": "core.retired",
    "core.memory": "core.retired",
    "core.views": "core.views.general",
    "dashboard.headline:Figure": "dashboard.headline:HeadlineFigure",
    "dashboard.pictures": "dashboard.charts",
    "dashboard.pictures.bars": "dashboard.charts.bars",
    "dashboard.pictures.components": "dashboard.charts.components",
    "dashboard.pictures.down_time": "dashboard.charts.down_time",
    "dashboard.pictures.figure": "dashboard.charts.observed",
    "dashboard.pictures.figure:Figure": "dashboard.charts.observed:ObservedReadiness",
    "dashboard.pictures.heat": "dashboard.charts.heat",
    "dashboard.pictures.months": "dashboard.charts.months",
    "dashboard.pictures.ranking": "dashboard.charts.ranking",
    "dashboard.pictures.ranking:Row": "dashboard.charts.ranking:RankedEntry",
    "dashboard.pictures.reserves": "dashboard.charts.reserves",
    "dashboard.pictures.sample": "dashboard.charts.grouping",
    "dashboard.pictures.sample:Sample": "dashboard.charts.grouping:Grouping",
    "dashboard.views": "dashboard.views.pages",
    "demo.catalogue:Plan": "demo.catalogue:ServiceInterval",
    "diagnosis.views": "diagnosis.views.checklist",
    "documents.paper.model:Row": "documents.paper.model:TableRow",
    "documents.paper:Row": "documents.paper:TableRow",
    "documents.views": "documents.views.papers",
    "documents.views:WordingForm": "documents.forms.wording:WordingForm",
    "exchange.flow.advice": "exchange.sentences",
    "exchange.flow.apart": "exchange.flow.job_process",
    "exchange.flow.apart:launch": "exchange.flow.jobs:launch_process",
    "exchange.flow.forms": "exchange.forms.review",
    "exchange.flow.views": "exchange.views.uploads",
    "exchange.forms": "exchange.forms.files",
    "exchange.history_views": "exchange.views.history",
    "exchange.plans.base:Plan": "exchange.plans.base:ImportPlan",
    "exchange.plans.record_rows:Entry": "exchange.plans.record_rows:FileRecord",
    "exchange.plans.references:Catalogue": "exchange.plans.catalogue:Catalogue",
    "exchange.plans.references:Fleet": "exchange.plans.references:KnownAssets",
    "exchange.quick": "exchange.plain_cells",
    "exchange.views": "exchange.views.files",
    "failures.bulk:Row": "failures.record_fields:NewRecord",
    "maintenance.kept": "maintenance.kept_due_list",
    "maintenance.views": "maintenance.views.due",
    "methods.redundancy:Plan": "methods.redundancy:BackupPlan",
    "operations.lanes": "operations.thread_pools",
    "operations.lanes:Lanes": "operations.thread_pools:ReadWritePools",
    "operations.patience": "operations.postgres_timeouts",
    "operations.views": "operations.views.first_start",
    "operations.views:AdministratorForm": "operations.forms.administrator:AdministratorForm",
    "orders.listings:Entry": "orders.listings:ListedRequisition",
    "orders.models.requisitions:Status": "orders.models.requisitions:RequisitionStatus",
    "orders.models:Status": "orders.models:RequisitionStatus",
    "orders.norms:Offer": "orders.offers:Offer",
    "orders.norms:worth_storing": "orders.offers:worth_storing",
    "orders.norms_form": "orders.forms.norms",
    "orders.norms_form:Row": "orders.forms.norms:OfferedNorm",
    "orders.norms_views": "orders.views.norms",
    "orders.outstanding:incoming": "analysis.engine.kits.commitments:incoming",
    "orders.outstanding:outgoing": "analysis.engine.kits.commitments:outgoing",
    "orders.requisition_forms": "orders.forms.requisitions",
    "planning.asking": "planning.forms.goal",
    "planning.backtest:Trial": "planning.backtest_trials:Trial",
    "planning.backtest_views": "planning.views.backtest",
    "planning.plan:Plan": "planning.plan:SparesPlan",
    "planning.plan:Step": "planning.rows:Step",
    "planning.plan_serial": "planning.serializers",
    "planning.plan_views": "planning.views.plan",
    "planning.plan_words": "planning.sentences.plan",
    "planning.shelves": "planning.stock_positions",
    "planning.shelves:Shelves": "planning.stock_positions:StockPositions",
    "systems.forms": "systems.forms.systems",
    "units.forms.people": "units.accounts.forms.people",
    "units.forms.second_factor": "units.accounts.forms.second_factor",
    "units.history:Entry": "units.history:HistoryEntry",
    "units.interrupted": "units.accounts.interrupted_forms",
    "units.people": "units.accounts.people",
    "units.second_factor": "units.accounts.second_factor",
    "units.sessions": "units.accounts.sessions",
    "units.views.log:Row": "units.views.log:LoggedChange",
    "units.views.people": "units.accounts.views.people",
    "units.views.second_factor": "units.accounts.views.second_factor",
    "units.views.session": "units.accounts.views.sign_in",
    "units.views.tree:home": "work.views.today:home",
    "units.views.tree:Row": "units.views.tree:TreeEntry",
}
_OLD_MODULES = {"apps." + old.partition(":")[0] for old in OLD_NAMES}


def _look_up(old_module: str, name: str) -> Any:
    """A name that an old module no longer has: under its new name, or in the module that took its place."""
    if renamed := OLD_NAMES.get(f"{old_module}:{name}"):
        module, _colon, new_name = renamed.partition(":")
        return getattr(import_module(f"apps.{module}"), new_name)
    # Python asks a package for a submodule before importing it, and then its successor must not be imported.
    is_submodule = PathFinder.find_spec(name, vars(sys.modules[f"apps.{old_module}"]).get("__path__", [])) is not None
    if old_module in OLD_NAMES and not is_submodule and not name.startswith("__"):
        held = vars(import_module(f"apps.{OLD_NAMES[old_module]}"))
        if name in held:
            return held[name]
    if f"{old_module}.{name}" in OLD_NAMES:
        return import_module(f"apps.{old_module}.{name}")
    raise AttributeError(f"module 'apps.{old_module}' has no attribute {name!r}")


def _add_old_names(module: ModuleType, old_module: str) -> None:
    vars(module)["__getattr__"] = partial(_look_up, old_module)
    for old, new in OLD_NAMES.items():
        owner, dot, attribute = old.removeprefix(f"{old_module}:").rpartition(".")
        if dot and old.startswith(f"{old_module}:"):
            setattr(getattr(module, owner), attribute, property(attrgetter(new.rpartition(".")[2])))


class _StillThere(SourceFileLoader):
    """Loads a module whose path is in use, though some of its names have changed or it has become a package."""

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        _add_old_names(module, self.name.removeprefix("apps."))


class _Moved(SourceFileLoader):
    """Gives today's module itself, so that a class or a setting is the same thing by either path."""

    def exec_module(self, module: ModuleType) -> None:
        old_module = self.name.removeprefix("apps.")
        sys.modules[self.name] = successor = import_module(f"apps.{OLD_NAMES[old_module]}")
        _add_old_names(successor, old_module)


class OldNameFinder:
    @staticmethod
    def find_spec(name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if name not in _OLD_MODULES:
            return None
        package = name.rpartition(".")[0]
        spec = PathFinder.find_spec(name, path, target) if sys.modules[package].__name__ == package else None
        # An upgraded checkout may keep an old package's folder, with nothing but bytecode in it.
        if spec is None or spec.origin is None:
            return ModuleSpec(name, _Moved(name, __file__))
        spec.loader = _StillThere(name, spec.origin)
        return spec
