"""Finding a table's header, which on a paper form may take two rows."""

from collections.abc import Sequence
from itertools import zip_longest

from apps.core import text

from .. import balances
from ..cells import shown
from .grid import Cells, Recogniser


def find(rows: Sequence[Cells], candidates: list[int], recognise: Recogniser) -> tuple[int, int, list[str]]:
    """The header's first and last row, and a title for each column."""
    titles = {index: [text.tidy(shown(cell)) for cell in rows[index]] for index in candidates}

    def rank(index: int) -> tuple[int, bool]:
        known = recognise(titles[index])
        return known if known > 1 else 0, sum(map(bool, titles[index])) > 1

    best = max(candidates, key=rank)
    found, score = (best, best, titles[best]), recognise(titles[best])
    for top in (best - 1, best):
        upper, lower = titles.get(top), titles.get(top + 1)
        if upper and lower and sum(map(bool, upper)) > 1 and not any(title[:1].isdigit() for title in lower):
            joined = _join(upper, lower, recognise)
            merged_down = sum(above == below != "" for above, below in zip(upper, lower, strict=False)) > 1
            merged_across = any(below and not above for above, below in zip_longest(upper, lower))
            if (merged_across and recognise(joined) > score) or (merged_down and recognise(joined) >= score):
                found, score = (top, top + 1, joined), recognise(joined)
    return found


def _join(upper: list[str], lower: list[str], recognise: Recogniser) -> list[str]:
    titles, group = [], ""
    for above, below in zip_longest(upper, lower, fillvalue=""):
        if not below or above == below:
            titles.append(above)
            group = ""
            continue
        # A title merged across columns stands only in the first of them.
        group = above or group
        both = f"{group} {below}".strip()
        if balances.is_stage(group):  # «Quantity» alone would not say at which stage
            titles.append(both)
            continue
        readings = (both, f"{below} {group}".strip(), below, above)
        titles.append(next((reading for reading in readings if recognise([reading])), both))
    return titles
