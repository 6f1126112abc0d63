"""Every unit's turnout as a file, with a row for each required category."""

from django.http import StreamingHttpResponse
from django.utils.translation import gettext as _

from apps.analysis.engine import Analysis
from apps.analysis.sentences import turnout as sentences
from apps.core import csv_files


def download(analysis: Analysis) -> StreamingHttpResponse:
    header = [_("Code"), _("Unit"), _("Turnout"), _("Category"), _("Required assets"), _("Ready assets")]
    rows = (
        (
            *(station.unit.code, station.unit.name, sentences.standing(station)),
            *(need.category.name, need.required, need.ready, sentences.share(need.share)),
        )
        for station in analysis.turnout.judged
        for need in station.required_needs
    )
    return csv_files.download("turnout", [*header, _("Share of time met")], rows)
