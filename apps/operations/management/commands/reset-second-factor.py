from argparse import ArgumentParser
from typing import Any

from django.core.management import CommandError
from django.utils.translation import gettext as _

from apps.core import commands
from apps.units.accounts import second_factor
from apps.units.models import User


class Command(commands.Command):
    help = "Turn off a person's second factor and sign them out, so that their password alone lets them in."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("username")

    def run(self, **options: Any) -> None:
        try:
            person = User.objects.get_by_natural_key(options["username"])
        except User.DoesNotExist:
            raise CommandError(_("Nobody has the username “%(username)s”.") % options) from None
        was_on = second_factor.turn_off(person, None)
        self.say(_("The second factor is off.") if was_on else _("This person has no second factor."))
