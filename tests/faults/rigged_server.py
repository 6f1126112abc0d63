"""`rigged_server.py SERVER ARGUMENTS…` runs the command with small bounds and a clock that can be put forward."""

import os
import socket
import sys
import tempfile
import time

import django
from django.db import transaction
from django.http import FileResponse, HttpResponse, StreamingHttpResponse
from django.urls import path

MOST_CONNECTIONS = 200
ROOM = 40 * 2**20
PIECE, PIECES = b"x" * 2**16, 32
skipped = 0


def skip(request, seconds):
    global skipped
    skipped += seconds
    return HttpResponse()


def stream(request):
    def pieces():
        with transaction.atomic():  # on SQLite this holds the write lock
            yield from [PIECE] * PIECES

    return StreamingHttpResponse(pieces())


def made_file(request):
    file = tempfile.TemporaryFile()  # noqa: SIM115
    file.truncate(15 * 2**20)
    return FileResponse(file)


def full_disk(request, is_full):
    import resource

    most = 2 * 2**20 if is_full else resource.RLIM_INFINITY
    resource.setrlimit(resource.RLIMIT_FSIZE, (most, resource.RLIM_INFINITY))
    return HttpResponse()


if __name__ == "__main__":
    os.environ["DJANGO_SETTINGS_MODULE"] = "config.settings"
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    django.setup()
    from django.contrib.auth.decorators import login_not_required

    from apps.operations import connections, server
    from config import cli, urls

    run = getattr(server, f"run_{sys.argv.pop(1)}")

    def with_small_buffers(application, listener, *rest):
        # On loopback the system would take megabytes for a client that reads nothing.
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 2**15)
        run(application, listener, *rest)

    server.run_gunicorn = with_small_buffers
    connections.monotonic = lambda: time.monotonic() + skipped
    connections.MOST_CONNECTIONS, connections.ROOM = MOST_CONNECTIONS, ROOM
    urls.urlpatterns += [
        path("skip/<int:seconds>", login_not_required(skip)),
        path("stream", login_not_required(stream)),
        path("made-file", login_not_required(made_file)),
        path("full-disk/<int:is_full>", login_not_required(full_disk)),
    ]
    cli.main()
