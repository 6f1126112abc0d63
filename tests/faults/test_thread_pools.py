import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.http import HttpResponse

from apps.operations import thread_pools


@pytest.mark.parametrize(("status", "second_answer"), [(503, b"overdue: True"), (302, b"overdue: False")])
def test_readers_pass_waiting_writers_who_are_overdue_only_behind_a_refusal(monkeypatch, status, second_answer):
    entered, unlocked = threading.Event(), threading.Event()

    def application(environ, start_response):
        if environ["REQUEST_METHOD"] == "POST":
            entered.set()
            assert unlocked.wait(30)
        start_response("200 OK", [])
        return HttpResponse(f"overdue: {environ[thread_pools.OVERDUE]}", status=status)

    def ask(method):
        sent = []
        served({"REQUEST_METHOD": method, "PATH_INFO": "/"}, lambda *_head: sent.append)
        return b"".join(sent)

    monkeypatch.setattr(HttpResponse, "close", lambda _response: None)
    served = thread_pools.ReadWritePools(application, threads=1)
    with ThreadPoolExecutor() as people:
        first = people.submit(ask, "POST")
        assert entered.wait(30)
        second = people.submit(ask, "POST")
        assert ask("GET") == b"overdue: False"
        monkeypatch.setattr(thread_pools, "LONGEST_WAIT", -1)
        unlocked.set()
    assert (first.result(), second.result()) == (b"overdue: False", second_answer)
