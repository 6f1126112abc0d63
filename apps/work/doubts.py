"""Doubtful values that wait for somebody to confirm or correct them."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from apps.analysis.engine import Scope
from apps.analysis.findings import Finding
from apps.analysis.findings.kept import ranked
from apps.analysis.findings.set_aside import Selection
from apps.review import check, deciding
from apps.review.views.roles import roles_in
from apps.units.models import User

from .reach import Reach
from .tasks import Link, Pile, Task


def to_decide(user: User, reach: Reach) -> Pile:
    found, listed_in = [], {}
    for unit in reach:
        scope = Scope(unit)
        roles = roles_in(scope, user)
        for each in check.findings(scope):
            if _may_settle(each, roles.get(each.unit_id, 0)):
                found.append(each)
                listed_in[each.subject] = unit

    def describe(findings: list[Finding]) -> Iterator[Task]:
        for each in findings:
            unit = listed_in[each.subject]
            url = Selection(asset=each.asset_id).url(unit.pk)
            yield Task(Link(each.message, ""), steps=[Link(_("Check the value"), url)])

    return Pile("doubts", _("Doubtful values"), ranked(found), describe)


def _may_settle(finding: Finding, role: int) -> bool:
    return role >= min([deciding.role_to_confirm(finding.subject), *(each.role for each in finding.corrections)])
