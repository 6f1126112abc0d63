"""A quick round of `python -m benchmarks.faults`: the server is killed on SQLite, and PostgreSQL crashes."""

import sys
from contextlib import ExitStack

import pytest
from django.db import connection

from benchmarks import country
from benchmarks.books import Books
from benchmarks.crowd import Crowd
from benchmarks.serving import Server
from benchmarks.trials import Trials
from tests.operations.driving import Installation
from tools.postgres import Cluster


@pytest.mark.each_database
@pytest.mark.skipif(sys.platform == "win32", reason="kills a process group")
def test_every_acknowledged_write_outlives_a_crash(tmp_path):
    with ExitStack() as stack:
        cluster = stack.enter_context(Cluster(durable=True)) if connection.vendor == "postgresql" else None
        books = Books(tmp_path, cluster and cluster.url)
        variables = {"DATABASE_URL": cluster.url} if cluster else {}
        Installation(tmp_path, variables=variables).output("migrate", "--skip-checks")
        posts = books.fill(people=2, records=100, lines=country.PARTS + country.STATIONS)
        server = stack.enter_context(Server(tmp_path, books.url))
        trials = Trials(books, server, Crowd(server.port, posts), cluster, writes=3)
        assert trials.during_writes(trials.crashed_database if cluster else trials.dead_server, 1).problems == []

        # The checks can fail.
        with books.connect() as database:
            database.execute("UPDATE spares_kitline SET on_hand = on_hand + 1 WHERE id = 1")
        assert books.problems({"tag-never-sent"}, set()) == [
            "acknowledged writes that are missing: 1",
            "lines whose stock is not the sum of their movements: 1",
        ]
