"""Runs a script with the tests' short cuts: replayed migrations, cheap password hashes and a calmer collector.

python tests/quick_python.py SCRIPT ARGUMENTS…
"""

import gc
import runpy
import sys
from pathlib import Path

# Not through the package `tests`: with the checkout on the path, a wheel could lean on it for a file that it lacks.
import replaying
from django.contrib.auth.hashers import PBKDF2PasswordHasher
from roomy_stack import with_roomy_stack


@with_roomy_stack
def main():
    gc.set_threshold(50_000)
    replaying.install()
    PBKDF2PasswordHasher.iterations = 1000
    del sys.argv[0]
    sys.path[0] = str(Path(sys.argv[0]).parent)
    try:
        runpy.run_path(sys.argv[0], run_name="__main__")
    finally:
        gc.freeze()  # or the interpreter walks every object on its way out


if __name__ == "__main__":
    main()
