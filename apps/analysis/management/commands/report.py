from argparse import ArgumentParser
from typing import Any

from apps.core import commands

from ... import text_report
from ...serializers import report as serializers
from ..asking import add_question, analysis_of, as_json


class Command(commands.Command):
    help = "Print a unit's kit decisions, readiness and component lives."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add_question(parser)

    def run(self, **options: Any) -> None:
        analysis = analysis_of(options)
        self.stdout.write(as_json(serializers.report(analysis)) if options["json"] else text_report.render(analysis))
