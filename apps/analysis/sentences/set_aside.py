"""Which doubtful values were left out of a figure, in words."""

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from apps.core import formats

from ..findings import Finding

MOST_LISTED = 10


def counted(findings: list[Finding]) -> str:
    return ngettext(
        "%(count)s doubtful value is set aside and not counted.",
        "%(count)s doubtful values are set aside and not counted.",
        len(findings),
    ) % {"count": formats.number(len(findings))}


def messages(findings: list[Finding]) -> list[str]:
    """Lists the findings as text for paper and the terminal, where there is no link to follow."""
    said = [each.message for each in findings[:MOST_LISTED]]
    if rest := len(findings[MOST_LISTED:]):
        said.append(_("The other %(count)s are listed under “Check the log”.") % {"count": formats.number(rest)})
    return said


def listed(findings: list[Finding]) -> list[str]:
    return [counted(findings), *messages(findings)] if findings else []
