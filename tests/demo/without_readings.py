"""The `hotovnist` command, with a demo that lacks its meter readings, which are half the time of a build."""

import os

import django

if __name__ == "__main__":
    os.environ.update(DJANGO_SETTINGS_MODULE="config.settings", HOTOVNIST_DEMO="1", OPENBLAS_NUM_THREADS="1")
    django.setup()
    from apps.demo import region
    from config import cli

    region._Writer.store_readings = lambda *_: None
    cli.main()
