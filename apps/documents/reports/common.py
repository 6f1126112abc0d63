"""What the documents about an analysis share."""

from collections.abc import Sequence

from django.utils.translation import gettext as _

from apps.analysis.engine import Analysis
from apps.analysis.findings import Finding
from apps.analysis.sentences import set_aside
from apps.core import clock, formats
from apps.units.models import Unit

from ..letterhead import imprint, letterhead
from ..paper import Block, Document, Heading, Paragraph

Section = tuple[str, Sequence[Block]]


def compose(
    analysis: Analysis,
    name: str,
    title: str,
    subtitle: list[str],
    sections: list[Section],
    annex: Sequence[Block] = (),
    approved: bool = False,
) -> Document:
    """Numbers the sections, leaving out the empty ones."""
    head = letterhead(analysis.scope.tree, analysis.unit.pk)
    blocks: list[Block] = []
    for number, (heading, content) in enumerate((section for section in sections if section[1]), 1):
        blocks += [Heading(f"{number}. {heading}"), *content]
    if annex:
        blocks.append(Paragraph(_("Annex: how this was calculated.")))
        annex = [Heading(_("Annex. How this was calculated")), *annex]
    return Document(
        title,
        f"{name} {analysis.period.last.isoformat()} {analysis.unit.code}",
        blocks,
        head.issuer,
        subtitle,
        head.approval if approved else None,
        [head.signature],
        imprint(),
        annex=annex,
    )


def period_and_load(analysis: Analysis) -> list[str]:
    days = {"first": formats.day(analysis.period.first), "last": formats.day(analysis.period.last)}
    load = _("at emergency load") if analysis.emergency else _("at normal load")
    return [f"{_('for the period from %(first)s to %(last)s') % days}, {load}"]


def emergencies(analysis: Analysis) -> list[str]:
    return [
        _("An emergency is in force since %(day)s: %(name)s.") % {"day": formats.day(each.first_day), "name": each.name}
        for each in analysis.scope.tree.emergencies_on(analysis.unit.pk, analysis.period.last)
    ]


def basis(analysis: Analysis) -> list[str]:
    """Which day's kits, and which load, the figures rest on."""
    day = analysis.period.last if analysis.as_it_stood else clock.today()
    said = [_("Norms and stock on hand are as of %(day)s.") % {"day": formats.day(day)}, *emergencies(analysis)]
    if analysis.emergency:
        said.append(
            _(
                "For the emergency, the model multiplies failure rates by the load factor. "
                "Observed figures do not change."
            )
        )
    return said


def listed_units(analysis: Analysis) -> list[tuple[Unit, int]]:
    """Lists the units with their depths. Above the regions it stops at the regions, which have their own papers."""
    units = list(analysis.scope.tree.downwards(analysis.unit))
    if not analysis.scope.is_joined:
        return units
    tops = {each.unit.pk for each in analysis.scope.subtrees}
    return [(unit, depth) for unit, depth in units if unit.pk in tops]


def paragraphs(sentences: Sequence[str]) -> list[Block]:
    return [Paragraph(sentence) for sentence in sentences]


def limits(sentences: Sequence[str]) -> Section:
    return _("Limits of the data"), paragraphs(sentences)


def counted(findings: list[Finding]) -> list[str]:
    """Counts the findings in a sentence for the conclusion, which may be all that the person who signs it reads."""
    return [set_aside.counted(findings)] if findings else []


def values_set_aside(findings: list[Finding]) -> Section:
    return _("Values set aside"), paragraphs(set_aside.messages(findings))
