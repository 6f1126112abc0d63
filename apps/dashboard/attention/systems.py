"""Surveillance and warning systems that fall short. They use the board’s own counts."""

from django.http import QueryDict
from django.utils.translation import gettext as _

from apps.systems import sentences
from apps.systems.assessment import Verdict, assess, type_ids, with_subsystems
from apps.systems.models import System
from apps.systems.views.reading import page_url

from ..board import Board
from .finding import Finding, Found


def below_required(board: Board, limit: int) -> Found:
    stored = with_subsystems(System.objects.under(board.unit.pk))
    chosen = [system for system in stored if board.type_id is None or board.type_id in type_ids(system)]
    load_chosen = "load" in QueryDict(board.keep.lstrip("?"))
    below = [
        each for each in assess(board.analysis, chosen, load_chosen, board.tally_of) if each.verdict == Verdict.BELOW
    ]
    return len(below), [
        Finding(
            f"{each.system.unit}: {sentences.answer(each)}",
            _("See which backups it needs"),
            page_url(board.analysis, each, board.keep),
            "warn" if each.provisional else "bad",
        )
        for each in below[:limit]
    ]
