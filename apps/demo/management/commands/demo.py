from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.core.management import CommandError
from django.utils.translation import gettext as _

from apps.core import commands
from apps.operations.backups import in_use
from apps.operations.server import Server

from ... import fleet, folder, logins, stories
from ...folder import Condition


class Command(commands.Command):
    help = "Serve a fictional region from a folder of its own, on this machine only."

    def add_arguments(self, parser: ArgumentParser) -> None:
        commands.add_port(parser)
        parser.add_argument("--reset", action="store_true", help="discard your changes to the demo and build it again")

    def prepare(self, **options: Any) -> None:
        # Without the setting, a rebuild would delete somebody's real database.
        if not settings.DEMO:
            raise CommandError(_("Start the demo with “hotovnist demo”, which gives it a folder of its own."))

    def run(self, **options: Any) -> None:
        with Server("127.0.0.1", options["port"]) as server, folder.held(), in_use.serving():
            condition = folder.condition()
            if options["reset"] or condition in (Condition.UNUSABLE, Condition.STALE):
                self.say(_("Building a fictional region…"))
                folder.rebuild()
            elif condition == Condition.EDITED:
                self.say(_("Your changes to the demo are kept. To start afresh, add --reset."))
                commands.prepare_database()
            server.run(lambda: self.say(_welcome(server.address)))


def _welcome(address: str) -> str:
    names = {site.code: site.name for site in fleet.sites()}
    finds = {
        stories.SMALL_KIT.unit: _("a kit that is too small"),
        stories.FAILS_IN_EMERGENCY.unit: _("a kit that fails the test only in an emergency"),
        stories.LONG_REPAIR.unit: _("a repair open for weeks"),
        stories.RISING_RATE.unit: _("a failure rate that has risen"),
        stories.SILENT_STATION: _("a log that has stopped"),
        stories.REGION: _("a pump that wears out"),
    }
    lines = [
        _("The demo is at %(address)s") % {"address": address},
        "",
        _("Logins, each with the password “%(password)s”:") % {"password": logins.PASSWORD},
        *(f"  {login.username:<12}{login.role.label} · {names[login.unit]}" for login in logins.LOGINS),
        "",
        _("Things to find:"),
        *(f"  {names[code]}: {story}" for code, story in finds.items()),
        "",
        _("Press Ctrl+C to stop."),
    ]
    return "\n".join(lines)
