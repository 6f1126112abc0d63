from datetime import date

from django.utils import translation
from django.utils.translation import gettext as _

from apps.core import csv_files


def test_text_stays_text_and_numbers_follow_the_language_of_the_request():
    def rows():
        yield ["=1+1", "00417", -2, -0.25, None, float("nan"), date(2024, 3, 5), _("Part")]

    with translation.override("uk"):
        response = csv_files.download("list", ["a"], rows())
    with translation.override("en"):
        sent = b"".join(response.streaming_content).decode()
    assert sent == '\ufeffa\n\'=1+1;"=""00417""";-2;-0,25;;;2024-03-05;Запасна частина\n'
