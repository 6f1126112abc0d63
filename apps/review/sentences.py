"""The check in words."""

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from apps.analysis.findings import Figure, Finding, FindingKind
from apps.core import formats


def summary(findings: list[Finding], logged: bool = True) -> str:
    if not findings and not logged:
        return _("Nothing has been logged for this unit, so there is no log to check.")
    if not findings:
        return _("The check found no doubtful values.")
    aside = sum(each.set_aside for each in findings)
    said = [
        ngettext(
            "The check found %(count)s doubtful value.", "The check found %(count)s doubtful values.", len(findings)
        )
        % {"count": formats.number(len(findings))}
    ]
    if aside:
        said.append(_("Set aside until somebody decides: %(count)s.") % {"count": formats.number(aside)})
    if odd := len(findings) - aside:
        said.append(_("Odd, but still counted: %(count)s.") % {"count": formats.number(odd)})
    return " ".join(said)


def status(finding: Finding) -> str:
    return _("Set aside") if finding.set_aside else _("Odd, but counted")


def figure_names(figures: frozenset[Figure]) -> str:
    names = {Figure.READINESS: _("Readiness"), Figure.SPARES: _("Spare kits"), Figure.LIVES: _("Component lives")}
    return ", ".join(name[0].lower() + name[1:] for figure, name in names.items() if figure in figures)


def weight(finding: Finding) -> str:
    """The effect is an estimate for ranking, so it is said roughly."""
    if not finding.figures:
        return ""
    if finding.effect >= 0.5:
        said = _("Strongly affects: %(figures)s.")
    elif finding.effect >= 0.05:
        said = _("Affects: %(figures)s.")
    else:
        said = _("Barely affects: %(figures)s.")
    return said % {"figures": figure_names(finding.figures)}


def confirmation_label(finding: Finding) -> str:
    """Words the button that confirms a value. A bare “it is right” could read as agreeing with the doubt."""
    labels = {
        FindingKind.REPAIR_SPAN: _("It is right: it was out that long"),
        FindingKind.LOG_GAP: _("It is right: there was nothing to log"),
        FindingKind.SILENT_ASSET: _("It is right: it is still in use"),
        FindingKind.DUPLICATE: _("They are different"),
    }
    return labels.get(finding.kind) or _("It is right")


def line(finding: Finding) -> str:
    """Words the finding as one line for a terminal."""
    return f"{status(finding)}. {finding.message}"
