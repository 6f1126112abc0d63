from argparse import ArgumentParser
from typing import Any

from apps.core import commands

from ... import text_report
from ...serializers import kit_lines
from ...serializers import report as serializers
from ..asking import add_question, analysis_of, as_json


class Command(commands.Command):
    help = "Print a unit's kit decisions, readiness and component lives."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add_question(parser)

    def run(self, **options: Any) -> None:
        analysis = analysis_of(options)
        if not options["json"]:
            self.stdout.write(text_report.render(analysis))
            return
        lines = map(kit_lines.kit_line, analysis.kits)
        for chunk in kit_lines.json_chunks(serializers.without_kits(analysis), lines, as_json):
            self.stdout.write(chunk, ending="")
        self.stdout.write("")
