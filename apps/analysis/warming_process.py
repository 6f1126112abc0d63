"""One round of warming, in a process whose memory goes back when it ends."""

import sys

import django

if __name__ == "__main__":
    try:
        django.setup()
        from .warm_up import warm_gently

        warm_gently()
    except KeyboardInterrupt:
        sys.exit(130)
