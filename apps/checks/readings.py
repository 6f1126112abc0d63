"""Which of the meter values typed in checks become readings.

Analyses load every reading, so one a day would slow them all. An asset keeps its newest, and one a month before that.
The rest stay with their checks.
"""

from datetime import datetime, timedelta

APART = timedelta(days=30)


def is_passing(taken: datetime, earlier: datetime | None) -> bool:
    """Whether a check's reading gives way to the next. `earlier` is when the reading before it was taken."""
    return earlier is not None and taken - earlier < APART
