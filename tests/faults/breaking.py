"""Making the database fail with its driver's errors, at a chosen statement or at the commit."""

import sqlite3
from contextlib import contextmanager
from unittest import mock

import psycopg
from django.db import OperationalError, connection
from django.db.backends.utils import CursorWrapper


def driver_error(fault):
    if connection.vendor == "postgresql" or fault == "deadlock":
        states = {"busy": "55P03", "full": "53100", "deadlock": "40P01", "down": "57P01", "bug": "42P01"}
        return psycopg.errors.lookup(states[fault])(fault)
    error = sqlite3.OperationalError(fault)
    error.sqlite_errorcode = {"busy": 5, "full": 13, "down": 10, "bug": 1}[fault]
    return error


def fail(fault):
    raise OperationalError(fault) from driver_error(fault)


@contextmanager
def failing(fault, at="", times=10**6):
    """Statements that hold `at` fail."""
    left, real = [times], CursorWrapper._execute

    def execute(cursor, sql, *rest):
        if at in sql and left[0]:
            left[0] -= 1
            fail(fault)
        return real(cursor, sql, *rest)

    # Beneath the execute wrappers, where the driver is.
    with mock.patch.object(CursorWrapper, "_execute", execute):
        yield


@contextmanager
def answer_to_commit_lost():
    real = connection.commit

    def commit():
        real()
        fail("down")

    with mock.patch.object(connection, "commit", commit):
        yield
