"""The `hotovnist` command; `manage.py` is the same thing."""

import io
import os
import sys

# Django's own commands that read the database; ours prepare it themselves.
_NEED_TABLES = {"changepassword", "createsuperuser", "dumpdata", "loaddata", "runserver", "shell"}

_USAGE = """Hotovnist: spare kits, readiness and component wear.

  hotovnist demo          serve a fictional region
  hotovnist serve         serve your own data
  hotovnist import FILE   load units, assets, readings, kits or records
  hotovnist export KIND   write them as CSV
  hotovnist imports       list the imported files
  hotovnist undo-import N take one back
  hotovnist report UNIT   print a unit's decisions
  hotovnist plan UNIT     print what it should move and buy
  hotovnist review UNIT   list its doubtful values
  hotovnist merge KIND A B  join two parts, types, components or assets
  hotovnist backup FILE   save all the data, even while serving
  hotovnist restore FILE  check a backup, then replace the data with it

Add --help to a command for its options; `hotovnist help` lists every command."""


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")
    # The arrays are small, and a pool of threads in each worker only slows them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace", newline="\n")
    command = sys.argv[1] if len(sys.argv) > 1 else "--help"
    if command in ("--help", "-h"):
        print(_USAGE)
        return
    if command == "demo":
        os.environ["HOTOVNIST_DEMO"] = "1"

    import django
    from django.core.exceptions import ImproperlyConfigured
    from django.core.management import CommandError, execute_from_command_line

    try:
        if "--settings" not in sys.argv:
            django.setup()
        if command in _NEED_TABLES:
            from apps.core.commands import prepare_database

            prepare_database()
        execute_from_command_line(sys.argv)
    except (ImproperlyConfigured, CommandError) as error:
        sys.exit(f"hotovnist: {error}")
    except KeyboardInterrupt:
        sys.exit(130)
    except BrokenPipeError:
        # The reader, such as `head`, has had enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
