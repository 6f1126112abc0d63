import threading

from apps.core import large_requests


def test_large_requests_take_turns_and_others_do_not_wait():
    inside, leave, order = threading.Event(), threading.Event(), []

    def view(name):
        if name != "light":
            large_requests.begin()
            large_requests.begin()
        if name == "first":
            inside.set()
            leave.wait(20)
        order.append(name)

    first, second = (
        threading.Thread(target=large_requests.one_at_a_time(view), args=[name]) for name in ("first", "second")
    )
    first.start()
    inside.wait(20)
    second.start()
    large_requests.one_at_a_time(view)("light")
    second.join(0.2)
    leave.set()
    first.join(20)
    second.join(20)
    assert order == ["light", "first", "second"]
