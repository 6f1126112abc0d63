"""The sentences of apps.analysis.sentences as filters."""

from django import template
from django.urls import reverse

from apps.core import coefficients, formats

from ..engine import Analysis
from ..engine.kits import Line, LineResult
from ..sentences import differences, forecast, instruction, kits, lives, readiness

register = template.Library()
register.filter("verdict_label", kits.verdict_label)
register.filter("brief_verdict", kits.brief_verdict)
register.filter("brief_reason", instruction.brief_reason)
register.filter("beside_required", instruction.chance)
register.filter("recommended", kits.recommended)
register.filter("within_the_advice", differences.within_the_advice)
for _name in ("label", "status", "reason"):
    register.filter(f"instruction_{_name}", getattr(instruction, _name))
for _name in ("coefficient", "observed", "utilisation", "ready", "unlimited", "t0_interval"):
    register.filter(_name, getattr(readiness, _name))
for _name in ("modelled", "observed_meaning", "observed_time_out"):
    register.filter(_name, getattr(readiness, _name))
register.filter("meaning", coefficients.meaning)
register.filter("time_out", coefficients.time_out)
for _name in ("measure", "pattern", "interval"):
    register.filter(_name, getattr(lives, _name))


@register.filter
def with_the_test(result: LineResult, analysis: Analysis | None = None) -> list[str]:
    return differences.with_the_test(result, bool(analysis and forecast.covers_other_days(analysis)))


@register.filter
def chance_of_norm(result: LineResult) -> str:
    return (
        instruction.chance(result.sufficiency_of_norm, result.probability, 1) if result.is_advised else formats.MISSING
    )


@register.filter
def chance_on_hand(result: LineResult) -> str:
    return instruction.chance(result.sufficiency_on_hand, result.probability, 1)


@register.filter
def line_url(result: LineResult) -> str:
    return url_of(result.line)


def url_of(line: Line) -> str:
    return reverse("kit_line" if line.id else "unkitted_part", args=[line.unit_id, line.id or line.part_id])
