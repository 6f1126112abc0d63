import threading

from apps.core import heavy


def test_heavy_requests_take_turns_and_others_do_not_wait():
    inside, leave, order = threading.Event(), threading.Event(), []

    def view(name):
        if name != "light":
            heavy.begin()
            heavy.begin()
        if name == "first":
            inside.set()
            leave.wait(20)
        order.append(name)

    first, second = (threading.Thread(target=heavy.one_at_a_time(view), args=[name]) for name in ("first", "second"))
    first.start()
    inside.wait(20)
    second.start()
    heavy.one_at_a_time(view)("light")
    second.join(0.2)
    leave.set()
    first.join(20)
    second.join(20)
    assert order == ["light", "first", "second"]
