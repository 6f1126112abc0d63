"""The least role that each route of the API needs, and a body for those that write. A new route must be named here."""

from apps.core import clock

READS = """
    get_plan get_review list_confirmations
    list_units get_unit list_types get_type list_parts get_part list_assets get_asset
    get_backtest
    get_ageing
    get_ranking
    get_systems get_turnout
    list_requisitions get_requisition
    get_checking_order
    list_kits get_kit list_lines get_line list_records get_record list_readings get_due_maintenance
    get_report get_readiness get_readiness_by_type get_kit_decisions get_lives
""".split()  # noqa: SIM905
# These take a technician.
WRITES = {
    "create_record": lambda ids: {"asset_id": ids["asset_id"], "kind": "defect", "started": str(clock.today())},
    "close_record": lambda ids: {"restored": str(clock.today())},
    "create_reading": lambda ids: {"asset_id": ids["asset_id"], "taken": str(clock.today()), "odometer_km": 5},
}
PUBLIC = ["api_docs", "openapi-json", "api-root", "api-unknown"]
API_ROUTES = [*READS, *WRITES, *PUBLIC]
# These answer only with two things to compare: see tests/analysis/test_comparison.py.
API_ROUTES += ["compare_two_types", "compare_two_units"]
# These need a finding to decide on: see tests/review.
API_ROUTES += ["confirm_value", "correct_value", "take_back_confirmation"]
