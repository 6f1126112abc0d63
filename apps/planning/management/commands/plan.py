from argparse import ArgumentParser
from typing import Any

from django.core.management import CommandError

from apps.analysis.management.asking import add_question, analysis_of, as_json
from apps.core import commands

from ... import serializers, text_plan
from ...forms.goal import GoalForm

GOALS = ("sufficiency", "budget", "target")


class Command(commands.Command):
    help = "Print what a unit should move and buy. With no goal, the recommended plan."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add_question(parser)
        goal = parser.add_mutually_exclusive_group()
        goal.add_argument("--sufficiency", metavar="P", help="this chance of lasting on every line, such as 0.95")
        goal.add_argument("--budget", metavar="UAH", help="the least waiting for this sum")
        goal.add_argument("--target", metavar="K", help="the cheapest way to this modelled availability")

    def run(self, **options: Any) -> None:
        given = {name: str(options[name]) for name in GOALS if options[name] is not None}
        if not (form := GoalForm(given, recommend=True)).is_valid():
            raise CommandError(" ".join(f"--{name} {given[name]}: {said[0]}" for name, said in form.errors.items()))
        made = form.plan(analysis_of(options), None)
        self.stdout.write(as_json(serializers.plan(made)) if options["json"] else text_plan.render(made))
