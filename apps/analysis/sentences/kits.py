"""Kit decisions in words. "Keep" is never said without its sufficiency."""

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, ngettext

from apps.core import formats
from apps.methods.kit_correction import Verdict

from ..engine.kits import LineResult

VERDICTS = {
    Verdict.INCREASE: gettext_lazy("Increase"),
    Verdict.KEEP: gettext_lazy("Keep"),
    Verdict.DECREASE: gettext_lazy("Can decrease"),
}
# The test is evidence, so a page gives what it found, with the paper's own word in brackets.
_FINDINGS = {
    Verdict.INCREASE: gettext_lazy("Norm too small (“increase”)"),
    Verdict.KEEP: gettext_lazy("Norm not rejected (“keep”)"),
    Verdict.DECREASE: gettext_lazy("Norm too large (“can decrease”)"),
}


def verdict_label(result: LineResult) -> str:
    return str(_FINDINGS[result.verdict]) if result.verdict else _("No verdict")


def status(result: LineResult) -> str:
    """The style of the verdict: a kept norm that will not last is not good news."""
    if result.decision is None:
        return ""
    return "bad" if result.verdict == Verdict.INCREASE else "warn" if result.insufficient else "good"


def summary(results: list[LineResult]) -> str:
    if not results:
        return _("There are no kit lines, and no record of the period names a part.")
    judged = [each for each in results if each.decision]
    if not judged:
        return _("No kit line can be judged yet: none serves an asset that was observed in this period.")
    if all(each.line.id is None for each in results):
        return _("No kit is entered, so each part that repairs used is judged with a norm of 0 and nothing on hand.")
    small = sum(each.verdict == Verdict.INCREASE for each in judged)
    thin = sum(each.insufficient and each.verdict != Verdict.INCREASE for each in judged)
    risky = sum(each.at_risk for each in judged)
    said = [
        ngettext("%(count)s norm must be increased.", "%(count)s norms must be increased.", small) % {"count": small}
        if small
        else _("The test finds no norm too small.")
    ]
    if thin:
        said.append(
            ngettext(
                "%(count)s passes the test but is not enough for the required sufficiency.",
                "%(count)s pass the test but are not enough for the required sufficiency.",
                thin,
            )
            % {"count": thin}
        )
    if risky:
        said.append(
            ngettext(
                "Today’s stock is at risk on %(count)s line of %(total)s.",
                "Today’s stock is at risk on %(count)s lines of %(total)s.",
                risky,
            )
            % {"count": risky, "total": len(judged)}
        )
    if not (small or thin):
        said.append(_("Every norm that could be judged has the required sufficiency."))
    return " ".join(said)


def verdict(result: LineResult) -> str:
    if result.decision is None:
        if result.assets:
            return _(
                "No verdict: the assets that this line serves were not observed in this period. Check the log start."
            )
        return _("No verdict: at the period’s end this kit serves no asset that uses this part.")
    figures = {
        "norm": formats.amount(result.line.norm),
        "chance": formats.percent(result.decision.sufficiency),
        "required": formats.percent(result.probability, 0 if round(result.probability, 2) == result.probability else 1),
        "stock": formats.amount(result.recommended),
    }
    if result.verdict == Verdict.INCREASE:
        said = _("Increase the norm: %(norm)s lasts the period with a chance of only %(chance)s.")
    elif result.insufficient:
        said = _(
            "The test accepts the norm, but it is not enough: %(norm)s lasts the period with a chance of only "
            "%(chance)s."
        )
    elif result.verdict == Verdict.KEEP:
        said = _("Keep the norm: %(norm)s lasts the period with a chance of %(chance)s.")
    else:
        said = _("The norm can be decreased: %(norm)s lasts the period with a chance of %(chance)s.")
    if result.lowered_by_neighbours:
        both = _(
            "For a chance of %(required)s, hold %(stock)s going by the neighbours’ lower use as well, or %(own)s going "
            "by this kit’s history alone. Sufficiency and risk are judged by the latter."
        )
        return f"{said} {both}" % (figures | {"own": formats.amount(result.enough_at_own_rate)})
    if result.insufficient or (result.recommended or 0) <= result.line.norm:
        return f"{said} {_('For a chance of %(required)s, hold %(stock)s.')}" % figures
    if result.verdict == Verdict.DECREASE:
        said = _("The test would allow a smaller norm: %(norm)s lasts the period with a chance of %(chance)s.")
    return f"{said} {_('That is at the measured rate; as the true one may be higher, %(stock)s is safer.')}" % figures


def remarks(result: LineResult) -> list[str]:
    line, said = result.line, []
    if result.decision and result.hours and result.decision.provisional:
        if result.hours < line.period_hours:
            said.append(_("The verdict is provisional: the history is shorter than one replenishment period."))
        else:
            said.append(_("The verdict is provisional: the true rate may still be high enough for this norm."))
    if result.decision and not result.demand:
        said.append(_("None was used in the period. Nothing is failure-proof, so the chances assume half a failure."))
    if line.id is None:
        said.append(_("This part was used but is in no kit, so it is judged with a norm of 0."))
    if line.on_hand is None:
        said.append(_("The stock has never been counted."))
    if result.suggested_set_size:
        said.append(
            _("The log shows this part used in sets of %(size)s. If that is so, enter it as the set size.")
            % {"size": result.suggested_set_size}
        )
    if result.has_twin:
        said.append(_("Another kit serves the same assets with this part. Each is judged on the whole demand."))
    return said
