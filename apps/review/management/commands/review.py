from argparse import ArgumentParser
from typing import Any

from apps.analysis.management.asking import as_json, scope_of
from apps.core import commands

from ... import check, sentences, serializers


class Command(commands.Command):
    help = "List the doubtful values of a unit and those below it. What moves a figure most comes first."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("unit", help="its code or name")
        parser.add_argument("--json", action="store_true")

    def run(self, **options: Any) -> None:
        scope = scope_of(options)
        found = check.findings(scope)
        if options["json"]:
            self.stdout.write(as_json(serializers.review(scope, found)))
            return
        lines = [f"{scope.unit} ({scope.unit.code})", sentences.summary(found, bool(scope.last_record_day))]
        for number, each in enumerate(found, 1):
            unit = scope.tree.units.get(each.unit_id, scope.unit)
            lines += ["", f"{number}. {unit.code}. {sentences.line(each)}"]
            offers = (f"→ {correction.label}" for correction in each.corrections)
            lines += [f"   {said}" for said in (sentences.weight(each), *offers) if said]
        self.stdout.write("\n".join(lines).replace("\u00a0", " "))
