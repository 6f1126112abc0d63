"""Stops, before it happens, any connection or name lookup that is not for loopback.

`python -m tests.security.guard SERVER ARGUMENTS…` runs the command under it, with gunicorn or waitress.
"""

import ipaddress
import os
import sys
from contextlib import contextmanager
from functools import cache

_ADDRESSED = {"socket.connect": 1, "socket.sendto": 1, "socket.sendmsg": 1, "socket.getnameinfo": 0}
_NAMED = {"socket.getaddrinfo", "socket.gethostbyname", "socket.gethostbyaddr"}
_watching = []


class Outside(Exception):
    pass


def is_local(host):
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        return host in (None, "localhost")
    return address.is_loopback or address.is_unspecified


def _hook(event, arguments):
    if not _watching:
        return
    if event in _NAMED:
        host = arguments[0]
    elif event in _ADDRESSED and isinstance(address := arguments[_ADDRESSED[event]], tuple):
        host = address[0]
    else:
        return
    allows, tried = _watching[-1]
    if not allows(host):
        tried.append(host)
        # For a server's test, which fails on this word even if the exception is swallowed.
        print(f"Traceback of the guard: {event} {host}", file=sys.stderr)
        raise Outside(host)


@cache
def _install():
    """Not on import: a hook cannot be removed, and Python calls it even for every id()."""
    sys.addaudithook(_hook)


@contextmanager
def nothing_leaves(allows=is_local):
    _install()
    _watching.append((allows, tried := []))
    try:
        yield
    finally:
        _watching.pop()
    assert not tried, f"tried to reach {tried}"


if __name__ == "__main__":
    with nothing_leaves():
        os.environ["DJANGO_SETTINGS_MODULE"] = "config.settings"
        import django

        django.setup()
        from apps.operations import server
        from config.cli import main

        server.run_gunicorn = getattr(server, f"run_{sys.argv.pop(1)}")
        main()
