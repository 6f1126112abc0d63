from argparse import ArgumentParser, ArgumentTypeError
from typing import Any

from django.conf import settings
from django.core.management import CommandError
from django.utils.translation import gettext as _

from apps.core import commands

from ... import checks, first_administrator, first_restore, hosts
from ...backups import in_use, status
from ...server import MOST_WORKERS, Server


class Command(commands.Command):
    help = "Serve your own data. While there is no account, print a link that creates the administrator."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--host", default="127.0.0.1", help="default: this machine only; 0.0.0.0 for the network")
        commands.add_port(parser)
        parser.add_argument("--workers", type=_count, help=f"processes; default: one a core, at most {MOST_WORKERS}")

    def prepare(self, **options: Any) -> None:
        if settings.DEMO and not hosts.is_loopback(options["host"]):
            raise CommandError(_("The demo's password is public, so it is served on this machine only."))
        for finding in checks.configuration():
            if finding.is_serious():
                raise CommandError(finding.msg)
            self.stderr.write(finding.msg)

    def run(self, **options: Any) -> None:
        with Server(options["host"], options["port"], options["workers"]) as server, in_use.serving():
            commands.prepare_database()
            first_restore.tidy()
            welcome = _welcome(server.address)
            server.run(lambda: self.say(welcome))


def _count(text: str) -> int:
    if not text.isdecimal() or not 1 <= int(text) <= 64:
        raise ArgumentTypeError(f"give a whole number from 1 to 64, not {text!r}")
    return int(text)


def _welcome(address: str) -> str:
    lines = [
        _("Hotovnist is at %(address)s") % {"address": address},
        _("Data folder: %(folder)s") % {"folder": settings.DATA_FOLDER},
    ]
    if not settings.DEMO:
        lines.append(_("Daily backups go to: %(folder)s") % {"folder": status.folder()})
        if status.folder().is_relative_to(settings.DATA_FOLDER):
            lines.append(_("They would be lost with the data's disk. Set HOTOVNIST_BACKUPS to a folder on another."))
    if settings.PUBLIC_URL:
        lines.append(_("People open it at %(address)s") % {"address": f"{settings.PUBLIC_URL}/"})
    if first_administrator.is_needed():
        link = (settings.PUBLIC_URL or address.rstrip("/")) + first_administrator.link()
        lines += ["", _("Open this one-time link to create the administrator:"), f"  {link}", ""]
    return "\n".join([*lines, _("Press Ctrl+C to stop.")])
