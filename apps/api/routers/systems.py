from typing import Any

from ninja import Query, Router

from apps.analysis.serializers import report as serializers
from apps.systems import sentences
from apps.systems.assessment import Assessment, Link, Verdict, assess, narrowed, with_subsystems
from apps.systems.history import Block
from apps.systems.models import System
from apps.systems.proposals import Proposals
from apps.units.access import Request

from ..asking import Asked, analysis_of
from ..figures import Figures, Heading, means

router = Router(tags=["Analyses"], by_alias=True)


class SystemBlock(Figures):
    reliability: float | None = means("Null with too little history.")
    type_id: int | None = means("The type whose history gives it. Null if it was typed in, as are the next three.")
    hours: float | None = means("For how long it must work.")
    failures: int | None = means("In the period. With none, half of one is assumed.")
    observed_hours: float | None


class SubsystemFigures(Figures):
    id: int
    name: str
    backups: int = means("Installed.")
    cost: float | None = means("Of one backup with its switch, in UAH.")
    reliability: float | None = means("With its backups.")
    main: SystemBlock
    switch: SystemBlock | None = means("Null if it is not described.")
    backup: SystemBlock | None


class BackupProposal(Figures):
    fewest: bool
    cheapest: bool
    backups: list[int] = means("Totals, in the order of `subsystems`.")
    added: int
    cost: float | None = means("Of those added, in UAH.")
    reliability: float


class SystemFigures(Figures):
    id: int
    unit_id: int
    name: str
    required: float = means("Pmin.")
    hours: float = means("The stated time.")
    emergency: bool = means("Rates from history are multiplied by the load factor.")
    verdict: Verdict
    provisional: bool = means("More history could change the verdict.")
    answer: str = means("As the page says it.")
    reliability: float | None
    risk: float | None
    low: float | None = means("With every rate at the bad end of its 80% interval. Null if all is typed in.")
    high: float | None = means("The same at the good end.")
    weakest_id: int | None = means("The least reliable of two or more subsystems.")
    subsystems: list[SubsystemFigures]
    proposals: list[BackupProposal] = means("Empty unless the system is below Pmin and backups can mend that.")


class SystemsAnswer(Heading):
    systems: list[SystemFigures] = means("Worst first.")


def _block(block: Block) -> dict[str, Any] | None:
    kind = block.source.type
    history = {"hours": block.source.hours, "failures": block.failures, "observed_hours": block.observed_hours}
    figures = {
        "reliability": block.chance,
        "type_id": kind and kind.pk,
        **(history if kind else dict.fromkeys(history)),
    }
    return figures if block.source.is_given else None


def _subsystem(link: Link) -> dict[str, Any]:
    stored = {name: getattr(link.subsystem, name) for name in ("id", "name", "backups", "cost")}
    return stored | {"reliability": link.stage.reliability} | {role: _block(each) for role, each in link.blocks.items()}


def _system(found: Assessment) -> dict[str, Any]:
    low, high = found.range or (None, None)
    return {
        **{name: getattr(found.system, name) for name in ("id", "unit_id", "name", "required", "hours")},
        **{name: getattr(found, name) for name in ("emergency", "verdict", "provisional", "reliability", "risk")},
        "answer": sentences.answer(found),
        "low": low,
        "high": high,
        "weakest_id": found.weakest and found.weakest.subsystem.pk,
        "subsystems": [_subsystem(link) for link in found.links],
        "proposals": [
            {name: getattr(each, name) for name in ("fewest", "cheapest", "added", "cost", "reliability")}
            | {"backups": [line.backups for line in each.lines]}
            for each in Proposals(found).found
        ],
    }


@router.get("/units/{int:unit_id}/systems", response=SystemsAnswer)
def get_systems(request: Request, unit_id: int, asked: Query[Asked]) -> Any:
    """The surveillance and warning systems of the unit and its sub-units, against their required reliability."""
    analysis = analysis_of(request, unit_id)
    stored = list(with_subsystems(System.objects.under(unit_id)))
    found = assess(narrowed(analysis, stored), stored, bool(request.GET.get("load")))
    return serializers.heading(analysis) | {"systems": [_system(each) for each in found]}
