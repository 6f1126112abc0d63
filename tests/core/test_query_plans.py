import pytest
from django.db import connection

from apps.core import query_plans
from apps.units.models import Unit

pytestmark = pytest.mark.skipif(connection.vendor != "postgresql", reason="only PostgreSQL is tuned")


def ask(query):
    with connection.cursor() as cursor:
        cursor.execute(query)
        return cursor.fetchone()[0]


def test_queries_are_not_compiled(db):
    assert ask("SHOW jit") == "off"


def test_a_table_that_has_grown_is_analysed(transactional_db):
    with connection.cursor() as cursor:
        cursor.execute("ANALYZE units_unit")
    Unit.objects.bulk_create(Unit(code=str(each), name="x" * 200) for each in range(2000))
    query_plans.refresh_statistics()
    assert ask("SELECT reltuples FROM pg_class WHERE oid = 'units_unit'::regclass") == 2000
