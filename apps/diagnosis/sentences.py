"""The checklist in words."""

from django.utils.translation import gettext as _

from apps.core import formats

from .checklist import Checklist
from .evidence import Suspect, TimeSource

# With fewer past failures than this, the page calls the chances rough.
FEW_FAILURES = 20


def time_source(suspect: Suspect) -> str:
    match suspect.swap.source:
        case TimeSource.TYPED:
            return _("typed in")
        case TimeSource.MEASURED:
            return _("usual time in past repairs (%(count)s)") % {"count": formats.number(suspect.swap.repairs)}
        case TimeSource.ACCESS:
            return _("default for access: %(access)s") % {"access": suspect.component.get_access_display().lower()}
        case TimeSource.ASSUMED:
            return _("assumed, since ease of access is not set")


def chance_source(suspect: Suspect) -> str:
    said = _("past failures: %(count)s") % {"count": formats.number(suspect.failures)}
    if age := suspect.age:
        said += "; " + _("age %(age)s %(unit)s") % {"age": formats.figure(age.value), "unit": age.unit}
    return said


def caveats(checklist: Checklist) -> list[str]:
    if len(checklist.steps) < 2:
        return []
    said, suspects = [], [step.suspect for step in checklist.steps]
    failures, unnamed = sum(each.failures for each in suspects), checklist.evidence.unnamed_failures
    if not checklist.has_history:
        said.append(_("No past failure names these components, so the order goes by swap time alone."))
    elif failures < FEW_FAILURES:
        words = _(
            "Few past failures name these components (%(count)s), so the chances are rough. Go by the symptoms too."
        )
        said.append(words % {"count": formats.number(failures)})
    if checklist.has_history and unnamed > checklist.evidence.failures:
        said.append(_("Most past failures of this type name no component, so the chances may be skewed."))
    if all(each.swap.source is TimeSource.ASSUMED for each in suspects):
        said.append(_("No swap time is known, so all are taken as equal. An officer can set them in the catalogue."))
    return said
