"""Mistakes in the environment's settings. `serve` stops at an error and prints a warning."""

import re
from typing import Any

from django.conf import settings
from django.core import checks
from django.core.exceptions import ImproperlyConfigured
from django.utils.translation import gettext as _

from config import environment

TAG = "hotovnist"
SHORTEST_KEY = 32
_HOST = re.compile(r"\*|[a-z0-9.-]+|\[[a-f0-9:.]+\]", re.IGNORECASE)


def configuration(**context: Any) -> list[checks.CheckMessage]:
    found: list[checks.CheckMessage] = []
    for host in settings.ALLOWED_HOSTS:
        if not _HOST.fullmatch(host):
            text = _("HOTOVNIST_HOSTS: “%(host)s” is not a host name. Give names without http:// or a port.")
            found.append(checks.Error(text % {"host": host}, id="hotovnist.E001"))
    if len(settings.SECRET_KEY) < SHORTEST_KEY:
        text = _("HOTOVNIST_SECRET_KEY is under %(length)s characters. Set a longer one, or none to have it generated.")
        found.append(checks.Warning(text % {"length": SHORTEST_KEY}, id="hotovnist.W001"))
    if settings.DEBUG:
        text = _("HOTOVNIST_DEBUG is on: error pages show code and data to anybody.")
        found.append(checks.Warning(text, id="hotovnist.W002"))
    if settings.SECURE_SSL_REDIRECT and not settings.TRUSTED_PROXIES:
        text = _(
            "HOTOVNIST_URL starts with https://, so HOTOVNIST_PROXIES must give the address of the proxy that adds TLS."
        )
        found.append(checks.Error(text, id="hotovnist.E010"))
    if any(network.prefixlen == 0 for network in settings.TRUSTED_PROXIES):
        text = _("HOTOVNIST_PROXIES covers every address, so anybody can forge theirs in the log.")
        found.append(checks.Warning(text, id="hotovnist.W010"))
    try:
        environment.backup_delay()
    except ImproperlyConfigured as error:
        found.append(checks.Error(str(error), id="hotovnist.E020"))
    return found
