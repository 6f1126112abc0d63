"""Which tests `make test-postgres` repeats: those whose outcome can depend on the kind of database."""

# Folders and files about queries, writes, constraints, triggers, locks, ordering, search and backups.
ABOUT_STORAGE = """
    api/ core/ equipment/ failures/ faults/ maintenance/ operations/ releases/ security/ spares/ stamps/ units/
    test_constraints.py
    analysis/test_asset_states.py analysis/test_examples.py analysis/test_lives.py analysis/test_observed_time.py
    calculators/test_stored.py
    diagnosis/test_ticking.py
    exchange/test_bad_rows.py exchange/test_export.py exchange/test_lists.py exchange/test_parts.py
    exchange/test_publishing.py exchange/test_records.py exchange/test_structure.py
    exchange/test_undo.py exchange/test_whole_workbook.py
    merging/test_parts.py
    orders/test_drafting.py orders/test_part_codes.py orders/test_supply_times.py orders/test_workflow.py
    systems/test_system_pages.py
"""
PREFIXES = tuple(f"tests/{name}" for name in ABOUT_STORAGE.split())


def is_repeated(item):
    if "chromium" in item.fixturenames or item.get_closest_marker("one_database"):
        return False
    if item.get_closest_marker("postgres") or item.get_closest_marker("each_database"):
        return True
    marker = item.get_closest_marker("django_db")
    # A test that commits is about locks or threads, wherever it is.
    if {"transactional_db", "vendor"} & set(item.fixturenames) or (marker and marker.kwargs.get("transaction")):
        return True
    return bool(marker or "db" in item.fixturenames) and item.nodeid.startswith(PREFIXES)
