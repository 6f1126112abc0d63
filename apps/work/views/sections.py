"""A page shows the top of each pile, or the whole of the one that `list` in its address names."""

from typing import Any, NamedTuple

from django.http import HttpRequest

from apps.core.paging import page_of

from ..tasks import Pile, Task

SHOWN = 5


class Section(NamedTuple):
    pile: Pile
    tasks: list[Task]


def sections(request: HttpRequest, piles: list[Pile]) -> dict[str, Any]:
    for pile in piles:
        if pile.key == request.GET.get("list") and pile.count:
            page = page_of(request, pile.rows)
            return {"sections": [Section(pile, pile.tasks(page))], "page": page}
    return {"sections": [Section(pile, pile.tasks(pile.rows[:SHOWN])) for pile in piles if pile.count]}
