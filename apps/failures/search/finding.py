"""Which words the index is asked for. With it or without, the same records are found."""

from django.db.models import Count, Q, QuerySet

from apps.core import searching
from apps.core.paging import Ids

from ..models import Record
from . import indexes
from .upkeep import last_id

PROSE = "description", "number"
SAMPLE = 300
# Reading the log in its order soon fills a page with a word that this share of the records have.
COMMON_SHARE = 0.03
# A shorter log is read through faster than the index is consulted.
FEWEST_RECORDS = 5000
_LISTED_RANGE, _MOST_RANGES = 100, 1000


def search(rows: QuerySet[Record], sought: str, related: searching.Related, within: Q) -> QuerySet[Record]:
    """`within` says roughly which records `rows` are taken from."""
    words = searching.words(sought, (), PROSE, related)
    for word in words:
        rows = rows.filter(word.anywhere)
    index = indexes.current()
    if (last := last_id()) < FEWEST_RECORDS or not (rare := _rare(words, within, last)):
        return rows
    # What waits is read first: a record that is indexed meanwhile is then found twice, and not never.
    if not (index.exists() and index.is_possible()) or not (waiting := _waiting(last)):
        return rows
    listed, ranges = waiting
    for word in rare:
        named = Ids({*listed, *index.seek(indexes.folded(word.text))})
        rows = rows.filter(Q(Q(pk__in=named), *ranges, *word.in_keys, _connector=Q.OR))
    return rows


def _rare(words: list[searching.Word], within: Q, last: int) -> list[searching.Word]:
    """Picks the words that, in a sample of the log, are uncommon and match fewer records than `within` does."""
    if not (words := [word for word in words if indexes.can_seek(word.text)]):
        return []
    sample = Record.objects.filter(pk__in=Ids(range(last, 0, -max(last // SAMPLE, 1))))
    counts = sample.aggregate(
        all=Count("pk"),
        within=Count("pk", filter=within or None),
        **{f"word_{place}": Count("pk", filter=word.anywhere) for place, word in enumerate(words)},
    )
    most = min(counts["within"], COMMON_SHARE * counts["all"])
    return [word for place, word in enumerate(words) if counts[f"word_{place}"] < most]


def _waiting(last: int) -> tuple[list[int], list[Q]] | None:
    """The records that the index does not know, or None if they are too many for it to help."""
    spans = [range(low, min(high, last) + 1) for _pk, low, high in indexes.pending(_MOST_RANGES)]
    long = [span for span in spans if len(span) > _LISTED_RANGE]
    if len(spans) == _MOST_RANGES or len(long) > 50 or sum(map(len, long)) > last / 2:
        return None
    listed = [pk for span in spans if len(span) <= _LISTED_RANGE for pk in span]
    return listed, [Q(pk__range=(span[0], span[-1])) for span in long]
