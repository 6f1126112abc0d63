"""A unit's systems, and one system's page."""

from urllib.parse import urlencode

from django.db.models import Q
from django.shortcuts import get_object_or_404

from apps.analysis.engine import Analysis
from apps.analysis.forms.question import Question
from apps.analysis.views.page import Context, analysis_page, log_url
from apps.core import formats
from apps.core.paging import page_of
from apps.methods.redundancy import MOST_BACKUPS
from apps.units import history
from apps.units.access import Request
from apps.units.models import Change, User

from .. import sentences
from ..assessment import Assessment, Link, Verdict, assess, narrowed, with_subsystems
from ..models import ROLES, Subsystem, System
from ..proposals import Proposals

CHANGES_SHOWN = 100


def page_url(analysis: Analysis, assessment: Assessment, keep: str) -> str:
    """The system's page with the same figures. A sub-unit's default period may differ, so its link names the days."""
    url = assessment.system.get_absolute_url()
    if assessment.system.unit_id == analysis.unit.pk:
        return url + keep
    load = "emergency" if assessment.emergency else "normal"
    return f"{url}?{urlencode({'from': analysis.period.first, 'to': analysis.period.last, 'load': load})}"


@analysis_page("systems/systems.html")
def systems(request: Request, analysis: Analysis) -> Context:
    stored = list(with_subsystems(System.objects.under(analysis.unit.pk)))
    found = assess(narrowed(analysis, stored), stored, bool(request.GET.get("load")))
    page, keep = page_of(request, found), Question(analysis.scope, request.GET).query
    return {
        "page": page,
        "rows": [_summary(each) | {"url": page_url(analysis, each, keep)} for each in page],
        "total": len(found),
        "below": sum(each.verdict == Verdict.BELOW for each in found),
        "unknown": sum(each.verdict == Verdict.UNKNOWN for each in found),
    }


@analysis_page("systems/system.html")
def system(request: Request, analysis: Analysis, system_id: int) -> Context:
    stored = get_object_or_404(with_subsystems(System.objects.filter(unit=analysis.unit)), pk=system_id)
    [found] = assess(narrowed(analysis, [stored]), [stored], bool(request.GET.get("load")))
    return _summary(found) | {
        "answer": sentences.answer(found),
        "caveats": sentences.caveats(found),
        "proposals": Proposals(found),
        "most_backups": MOST_BACKUPS,
        "working": [(link, _blocks(analysis, link)) for link in found.links],
        "entries": _changes(stored, request.user),
        "limit": CHANGES_SHOWN,
    }


def _summary(assessment: Assessment) -> Context:
    places = sentences.places(assessment)
    return {
        "assessment": assessment,
        "system": assessment.system,
        "status": sentences.status(assessment),
        "places": places,
        "reliability": formats.chance(assessment.reliability, places),
        "required": history.exactly(assessment.system.required),
        "allowed_risk": history.exactly(round(1 - assessment.system.required, 12)),
    }


def _blocks(analysis: Analysis, link: Link) -> list[Context]:
    return [
        {
            "label": ROLES[role],
            "symbol": symbol,
            "block": block,
            "typed": history.exactly(block.source.typed),
            "hours": history.exactly(block.source.hours),
            "records": block.source.type and log_url(analysis, type=block.source.type.pk, kind="failure"),
        }
        for (role, block), symbol in zip(link.blocks.items(), "SRD", strict=True)
        if block.source.is_given
    ]


def _changes(system: System, user: User) -> list[history.HistoryEntry]:
    """Returns the latest changes of the system and of its subsystems, removed ones too."""
    own, label = Change.objects.filter(unit=system.unit_id), Subsystem._meta.label_lower
    created = own.filter(model=label, after__system_id=system.pk).values("object_id")
    wanted = Q(model=System._meta.label_lower, object_id=system.pk) | Q(model=label, object_id__in=created)
    entries = history.entries(own.filter(wanted).order_by("-pk")[:CHANGES_SHOWN], user)
    names = {each.pk: each.name for each in system.subsystems.all()}
    for entry in entries:
        if entry.change.model == label:
            subject = names.get(entry.change.object_id, entry.kind)
            entry.differences[:] = [each._replace(label=f"{subject} · {each.label}") for each in entry.differences]
    return entries
