"""Kit lines in words: all of them in a summary, and the χ² test on one. The test is evidence, never an instruction."""

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, ngettext

from apps.core import formats
from apps.methods.kit_correction import Verdict

from ..engine.kits import Action, LineResult, RankedLines

VERDICTS = {
    Verdict.INCREASE: gettext_lazy("Increase"),
    Verdict.KEEP: gettext_lazy("Keep"),
    Verdict.DECREASE: gettext_lazy("Can decrease"),
}
# A page gives what the test found, with the paper's own word in brackets.
_FINDINGS = {
    Verdict.INCREASE: gettext_lazy("Norm too small (“increase”)"),
    Verdict.KEEP: gettext_lazy("Norm not rejected (“keep”)"),
    Verdict.DECREASE: gettext_lazy("Norm too large (“can decrease”)"),
}
_BRIEF = {
    Verdict.INCREASE: gettext_lazy("Norm too small"),
    Verdict.KEEP: gettext_lazy("Norm not rejected"),
    Verdict.DECREASE: gettext_lazy("Norm too large"),
}


def verdict_label(result: LineResult) -> str:
    return str(_FINDINGS[result.verdict]) if result.verdict else _("No verdict")


def brief_verdict(result: LineResult) -> str:
    """Words the verdict for a table's row or a chart's label, which must give the test's sufficiency beside it."""
    if result.decision is None:
        return _("No verdict")
    said = str(_BRIEF[result.decision.verdict])
    return f"{said} ({_('provisional')})" if result.decision.provisional else said


def recommended(result: LineResult) -> int | None:
    """Returns the recommended stock, or None where the number would be a guess."""
    return result.recommended if result.is_advised else None


def summary(results: RankedLines) -> str:
    if not results:
        return _("There are no kit lines, and no record of the period names a part.")
    told = results.told()
    order, up, down, unknown = (told[x] for x in (Action.ORDER, Action.RAISE, Action.LOWER, Action.UNKNOWN))
    counted = [
        (order, ngettext("Order now for %(count)s line.", "Order now for %(count)s lines.", order)),
        (up, ngettext("Raise the norm of %(count)s line.", "Raise the norms of %(count)s lines.", up)),
        (down, ngettext("Lower the norm of %(count)s line.", "Lower the norms of %(count)s lines.", down)),
        (unknown, ngettext("%(count)s line has too little data.", "%(count)s lines have too little data.", unknown)),
    ]
    said = [text % {"count": formats.number(count)} for count, text in counted if count]
    if not said:
        said.append(_("There is nothing to order, and no norm to change."))
    elif rest := told[Action.NONE]:
        text = ngettext("%(count)s line needs nothing.", "%(count)s lines need nothing.", rest)
        said.append(text % {"count": formats.number(rest)})
    if not results.column("id").any():
        said.insert(
            0, _("No kit is entered, so each part that repairs used is judged with a norm of 0 and nothing on hand.")
        )
    return " ".join(said)


def verdicts(results: RankedLines) -> str:
    found = {verdict: int(results.found_to(verdict).sum()) for verdict in Verdict}
    if not any(found.values()):
        return _("No kit line can be tested yet: none serves an asset that was observed in this period.")
    return _(
        "Norms by the χ² test: too small, %(increase)s; not rejected, %(keep)s; too large, %(decrease)s. "
        "A norm that is not rejected may still be too small."
    ) % {verdict.value: formats.number(found[verdict]) for verdict in Verdict}


def finding(result: LineResult) -> str:
    """The test's verdict is never said without its sufficiency."""
    if result.decision is None:
        if result.assets:
            return _(
                "No verdict: the assets that this line serves were not observed in this period. Check the log start."
            )
        return _("No verdict: at the period’s end this kit serves no asset that uses this part.")
    said = _("χ² test: %(verdict)s. At the measured rate of failures, the norm’s sufficiency is %(chance)s.")
    label = verdict_label(result)
    return said % {"verdict": label[0].lower() + label[1:], "chance": formats.percent(result.decision.sufficiency, 1)}


def on_the_test(result: LineResult) -> list[str]:
    said = []
    if result.decision and result.hours and result.decision.provisional:
        if result.hours < result.line.period_hours:
            said.append(_("The verdict is provisional: the history is shorter than one replenishment period."))
        else:
            said.append(_("The verdict is provisional: the true rate may still be high enough for this norm."))
    if result.decision and not result.demand:
        said.append(_("No failure used it in the period. Nothing is failure-proof, so half a failure is assumed."))
    if result.decision and result.set_aside:
        aside = _("Planned maintenance takes %(count)s a period, so the test counts only the rest of the norm.")
        said.append(aside % {"count": formats.amount(result.set_aside)})
    return said


def remarks(result: LineResult) -> list[str]:
    line, said = result.line, []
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
