"""The least role that each URL needs. A new URL must be named here."""

from apps.units.models import Role

_NEEDS = {
    Role.VIEWER: """
        plan plan_norms review review_confirmed
        home account tokens units unit_settings unit_changes emergency
        norms norm_decisions line_decisions norm_decision backtest
        catalogue catalogue_parts catalogue_part equipment_type
        ageing type_ageing asset_ageing
        assets asset asset_labels asset_label readings asset_figures asset_maintenance maintenance
        stock stock_kits ledger kit line records record
        unit attention what_if kits kit_line unkitted_part readiness type_readiness lives life
        calculators calculator_kit calculator_readiness calculator_weibull calculator_simulation
        calculator_comparison calculator_backups calculator_checking
        simulation component_simulation type_simulation
        requisitions requisition requisition_document supply_times
        compare_category compare_types compare_units
        second_factor search
        fleet_state
        my_work my_work_count today turnout shift_check check_history past_check checklists
        repair_part part_request part_requests
        checking
        systems system
        documents daily_state readiness_report kit_justification
    """,
    Role.TECHNICIAN: """
        record_new record_correct record_await record_arrived record_restore record_void
        checking_rule_out checking_take_back checking_found
        reading_new reading_edit reading_remove
        part_take part_request_receive part_request_withdraw
        review_decide review_take_back
    """,
    Role.OFFICER: """
        plan_order
        checklist_edit checklist_remove check_routine turnout_requirements loan_book loan_return
        part_request_send part_request_order part_request_await part_request_pass part_request_decline
        merge_part merge_type merge_component merge_asset type_part_accept type_part_decline unit_part_remove
        import export unit_settings_edit emergency_new emergency_edit emergency_end emergency_withdraw
        import_template import_practice import_history import_batch import_undo wording_edit
        starter_catalogue type_new type_edit type_remove type_part_new type_part_remove part_new part_edit part_remove
        component_new component_edit component_remove plan_new plan_edit plan_remove
        asset_new asset_edit asset_state asset_transfer asset_write_off asset_reinstate placement_edit placement_remove
        requisition_edit requisition_delete requisition_submit requisition_approve requisition_reject
        requisition_receive requisition_close supply_times_adopt
        kit_new kit_edit kit_stocktake line_new line_edit line_retire line_bring_back
        system_new system_edit system_remove system_install subsystem_new subsystem_edit subsystem_remove
        line_receive line_issue line_transfer line_stocktake line_write_off
    """,
    Role.ADMINISTRATOR: """
        unit_new unit_edit unit_delete people person person_new person_edit person_password grant_new grant_revoke
        person_tokens
        person_second_factor
    """,
}
LEAST_ROLE = {name: role for role, names in _NEEDS.items() for name in names.split()}

PUBLIC = ["health", "set_language", "sign_in", "sign_out", "first_administrator", "first_restore"]
PUBLIC += ["manual", "manual_page", "manual_file"]
# An upload belongs to the person who made it: see tests/exchange.
TESTED_APART = ["import_upload", "import_bad_rows"]
# No role opens these: see tests/operations/test_backup_page.py.
TESTED_APART += ["backups", "backup_now", "backup_download"]

_LISTS = "unit_changes catalogue catalogue_parts assets readings maintenance stock stock_kits ledger records people"
QUERIES = {name: ["?export=xlsx", "?q=s"] for name in _LISTS.split()}
QUERIES["records"] += ["?asset={asset_id}", "?part={part_id}&type={type_id}&component={component_id}"]
QUERIES |= {name: ["?export=xlsx", "?q=s"] for name in ("requisitions", "requisition")}
QUERIES["requisition_document"] = ["?format=xlsx", "?format=docx"]
QUERIES |= {"compare_category": ["?category=*"], "compare_units": ["?type={type_id}&other_unit={unit_id}"]}
QUERIES |= {f"merge_{kind}": ["?q=s"] for kind in ("part", "type", "component", "asset")}
QUERIES["import_history"] = ["?export=xlsx", "?q=s"]
QUERIES |= {
    "plan": ["?budget=1000", "?target=0.9"],
    "units": ["?q=s"],
    "search": ["?q=s", "?q=1"],
    "kits": ["?load=emergency"],
    "record_new": ["?q=s", "?asset={asset_id}"],
    "export": [f"?kind={kind}&format=csv" for kind in ("units", "assets", "readings", "kits", "records")],
}
QUERIES |= {name: ["?format=xlsx", "?format=docx"] for name in ("daily_state", "readiness_report", "kit_justification")}
