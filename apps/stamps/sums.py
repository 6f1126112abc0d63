"""Reading the stamps."""

from collections.abc import Collection, Iterable

from django.db import connection

from apps.core import clock

from .triggers import INSTALLATION, METERS, SHARED, TABLE

# More units than this are not listed in the query.
_LISTED = 500


class Stamps:
    def __init__(self, unit_ids: Collection[int], before: int = clock.FAR_AHEAD + 1) -> None:
        """Of the writes that can affect anything before that moment."""
        listed = ", ".join(str(int(pk)) for pk in (INSTALLATION, SHARED, *unit_ids, *(METERS - x for x in unit_ids)))
        chosen = f" AND unit_id IN ({listed})" if len(unit_ids) <= _LISTED else ""
        with connection.cursor() as cursor:
            cursor.execute(f"SELECT unit_id, SUM(stamp) FROM {TABLE} WHERE since < %s{chosen} GROUP BY 1", [before])
            self._sums = {unit_id: int(total) for unit_id, total in cursor.fetchall()}
        self.installation = self._sums[INSTALLATION]
        # Of the unit tree, the catalogue and the emergencies.
        self.shared = self.installation, self._sums.get(SHARED, 0)

    def by_unit(self, unit_ids: Iterable[int], meters: bool = True) -> dict[int, int]:
        """Without `meters`, for a result that no meter reading can change."""
        return {pk: self._sums.get(pk, 0) + meters * self._sums.get(METERS - pk, 0) for pk in unit_ids}

    def of(self, unit_ids: Iterable[int], meters: bool = True) -> tuple[int, ...]:
        return *self.shared, sum(self.by_unit(unit_ids, meters).values())


def compact() -> None:
    """On PostgreSQL writers only append, so as never to wait for each other. This merges rows and keeps the sums."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute(
                f"WITH gone AS (DELETE FROM {TABLE} WHERE (unit_id, since) IN "
                f"(SELECT unit_id, since FROM {TABLE} GROUP BY 1, 2 HAVING COUNT(*) > 1) RETURNING *) "
                f"INSERT INTO {TABLE} SELECT unit_id, since, SUM(stamp) FROM gone GROUP BY 1, 2"
            )
