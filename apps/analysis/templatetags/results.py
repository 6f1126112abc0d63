"""The sentences of apps.analysis.sentences as filters."""

from django import template
from django.urls import reverse

from ..engine.kits import Line, LineResult
from ..sentences import instruction, kits, lives, readiness

register = template.Library()
register.filter("verdict_label", kits.verdict_label)
register.filter("verdict_status", kits.status)
for _name in ("label", "status", "reason"):
    register.filter(f"instruction_{_name}", getattr(instruction, _name))
for _name in ("coefficient", "observed", "utilisation", "ready", "t0_interval"):
    register.filter(_name, getattr(readiness, _name))
for _name in ("measure", "pattern", "interval"):
    register.filter(_name, getattr(lives, _name))


@register.filter
def line_url(result: LineResult) -> str:
    return url_of(result.line)


def url_of(line: Line) -> str:
    return reverse("kit_line" if line.id else "unkitted_part", args=[line.unit_id, line.id or line.part_id])
