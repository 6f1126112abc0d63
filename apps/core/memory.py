import ctypes
import gc
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

_M_ARENA_MAX = -8
_lock = threading.Lock()
_holders = 0


@contextmanager
def collector_paused() -> Iterator[None]:
    """While millions of objects pile up, Python's cycle collector walks them again and again and frees nothing."""
    global _holders
    with _lock:
        _holders += 1
        gc.disable()
    try:
        yield
    finally:
        with _lock:
            _holders -= 1
            if not _holders:
                gc.enable()


def give_back() -> None:
    """glibc keeps freed memory unless told."""
    gc.collect()
    _tell_glibc("malloc_trim", 0)


def share_one_heap() -> None:
    """Call it before threads start, or each keeps a heap as large as the largest page that it has served."""
    _tell_glibc("mallopt", _M_ARENA_MAX, 1)


def _tell_glibc(function: str, *arguments: int) -> None:
    # Other C libraries have no such calls.
    if sys.platform == "linux":
        with suppress(AttributeError):
            getattr(ctypes.CDLL(None), function)(*arguments)
