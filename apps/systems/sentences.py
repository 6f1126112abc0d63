"""A system's standing in words."""

from django.utils.translation import gettext as _

from apps.core import coefficients, formats
from apps.units.history import exactly

from .assessment import Assessment, Verdict

# Below this, a main circuit's expected failures exceed its chance of failing by more than a quarter.
FAILS_OFTEN = 0.6


def places(assessment: Assessment) -> int:
    """Enough decimals to keep the reliability on its side of the required one. A log supports fewer than typing."""
    value, required = assessment.at_most, assessment.system.required
    least = 4
    if assessment.range:
        least = max(3, coefficients.places_to_compare(*assessment.range))
    enough = (
        count
        for count in range(least, 9)
        if round(required, count) == required and assessment.meets(round(value, count)) == assessment.meets(value)
    )
    return next(enough, 9)


def status(assessment: Assessment) -> tuple[str, str]:
    """Returns the style and the label of the verdict."""
    if assessment.verdict == Verdict.UNKNOWN:
        return "", _("not enough data")
    if assessment.verdict == Verdict.BELOW:
        if assessment.provisional:
            return "warn", _("Probably less reliable than required")
        return "bad", _("Less reliable than required")
    return ("warn", _("Probably reliable enough")) if assessment.provisional else ("good", _("Reliable enough"))


def answer(assessment: Assessment) -> str:
    system = assessment.system
    if not assessment.links:
        return _("“%(name)s” has no subsystems yet, so its reliability is not known.") % {"name": system}
    if assessment.verdict == Verdict.UNKNOWN:
        said = _("There is too little history to say whether “%(name)s” reaches the required %(required)s.")
    elif assessment.reliability is None:
        said = _("“%(name)s” lasts %(hours)s h with a chance of at most %(chance)s, below the required %(required)s.")
    elif assessment.verdict == Verdict.BELOW:
        said = _("“%(name)s” lasts %(hours)s h with a chance of %(chance)s, below the required %(required)s.")
    else:
        said = _("“%(name)s” lasts %(hours)s h with a chance of %(chance)s, and meets the required %(required)s.")
    figures = {
        "name": system,
        "hours": exactly(system.hours),
        "chance": formats.chance(assessment.at_most, places(assessment)),
        "required": exactly(system.required),
    }
    sentences = [said % figures]
    if assessment.weakest:
        sentences.append(_("The weakest link is “%(name)s”.") % {"name": assessment.weakest.subsystem})
    if assessment.provisional:
        sentences.append(_("More history could change this verdict."))
    return " ".join(sentences)


def caveats(assessment: Assessment) -> list[str]:
    found = []
    blocks = [block for link in assessment.links for block in link.blocks.values()]
    for block in blocks:
        if block.source.type and block.chance is None:
            said = _(
                "%(type)s has too little history here in this period (hours of work: %(hours)s). "
                "Type its reliability in, or choose a longer period."
            )
        elif block.source.type and not block.failures:
            said = _(
                "%(type)s has no logged failure in %(hours)s h of work. No equipment is failure-proof, "
                "so half a failure is assumed. Check that the log is kept."
            )
        else:
            continue
        found.append(said % {"type": block.source.type, "hours": formats.number(block.observed_hours)})
    said = _(
        "%(type)s has failed more often since %(day)s, so the true reliability may be lower. "
        "Start the period on that day to see it."
    )
    for kind in dict.fromkeys(block.source.type for block in blocks):
        if kind and assessment.history.has_risen(assessment.system.unit_id, kind):
            found.append(said % {"type": kind, "day": formats.day(assessment.history.lately)})
    if any(link.subsystem.switch_type or link.subsystem.backup_type for link in assessment.links):
        found.append(
            _("A backup is taken to be sound when it is called on. That holds only if it is tested regularly.")
        )
    said = _(
        "“%(name)s” may fail more than once in the stated time, but the formula calls on a backup only once. "
        "With backups, the true reliability is then lower than shown."
    )
    often = (link.stage for link in assessment.links if link.stage.takes_backups)
    found += [said % {"name": each.name} for each in often if each.main is not None and each.main < FAILS_OFTEN]
    if assessment.emergency and any(block.source.typed is not None for block in blocks):
        found.append(_("Reliabilities that were typed in stay the same in an emergency."))
    return list(dict.fromkeys(found))
