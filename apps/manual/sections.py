"""The section of the manual that explains each page: the name of a file, and the anchor of its English heading."""

_ROUTES = {
    "guide#finding-your-way": "home units search",
    "guide/overview#who-is-not-ready": "unit",
    "guide/overview#needs-attention": "attention",
    "guide/overview#turnout": "turnout turnout_requirements loan_book loan_return",
    "guide/overview#emergencies": "what_if emergency emergency_new emergency_edit emergency_end emergency_withdraw",
    "guide/work#today-and-my-work": "today my_work",
    "guide/work#shift-check": """
        shift_check check_history past_check checklists checklist_edit checklist_remove check_routine
    """,
    "guide/work#failure-log": """
        records record record_new record_correct record_await record_arrived record_restore record_void
    """,
    "guide/work#what-to-check-first": "checking checking_rule_out checking_take_back checking_found",
    "guide/work#part-requests": """
        repair_part part_take part_request part_requests part_request_receive part_request_withdraw
        part_request_send part_request_order part_request_await part_request_pass part_request_decline
    """,
    "guide/work#maintenance": "maintenance asset_maintenance plan_new plan_edit plan_remove",
    "guide/work#checking-the-log": "review review_confirmed review_decide review_take_back",
    "guide/work#merging-duplicates": "merge_part merge_type merge_component merge_asset",
    "guide/equipment#which-assets-to-look-at": "lives life asset_figures",
    "guide/equipment#ageing": "ageing type_ageing asset_ageing",
    "guide/equipment#comparing": "compare_category compare_types compare_units",
    "guide/equipment#simulation": "simulation component_simulation type_simulation",
    "guide/equipment#assets": """
        assets asset asset_labels asset_label asset_new asset_edit asset_state asset_transfer asset_write_off
        asset_reinstate placement_edit placement_remove
    """,
    "guide/equipment#meter-readings": "readings reading_new reading_edit reading_remove",
    "guide/equipment#catalogue": """
        catalogue catalogue_parts catalogue_part equipment_type starter_catalogue type_new type_edit type_remove
        type_part_new type_part_remove type_part_accept type_part_decline unit_part_remove
        part_new part_edit part_remove component_new component_edit component_remove
    """,
    "guide/spares#kits": "kits kit_line unkitted_part",
    "guide/spares#plan": "plan plan_order",
    "guide/spares#requisitions": """
        requisitions requisition requisition_document requisition_edit requisition_delete requisition_submit
        requisition_approve requisition_reject requisition_receive requisition_close
    """,
    "guide/spares#stock": """
        stock stock_kits ledger kit line kit_new kit_edit kit_stocktake line_new line_edit line_retire
        line_bring_back line_receive line_issue line_transfer line_stocktake line_write_off
    """,
    "guide/spares#norms": "norms plan_norms norm_decisions line_decisions norm_decision",
    "guide/spares#supply-times": "supply_times supply_times_adopt",
    "guide/spares#backtest": "backtest",
    "guide/readiness#the-readiness-coefficient": "readiness type_readiness",
    "guide/readiness#state-of-the-fleet": "fleet_state",
    "guide/readiness#systems": """
        systems system system_new system_edit system_remove system_install subsystem_new subsystem_edit subsystem_remove
    """,
    "guide/readiness#calculators": """
        calculators calculator_kit calculator_readiness calculator_weibull calculator_simulation
        calculator_comparison calculator_backups calculator_checking
    """,
    "guide/documents": "documents daily_state readiness_report kit_justification wording_edit",
    "guide/people#roles": """
        people person person_new person_edit person_password grant_new grant_revoke person_tokens person_second_factor
    """,
    "guide/people#your-account": "sign_in account tokens second_factor",
    "guide/people#units-and-their-settings": "unit_new unit_edit unit_delete unit_settings unit_settings_edit",
    "guide/people#change-log": "unit_changes",
    "import": "import import_upload",
    "import#history-and-undo": "import_history import_batch import_undo",
    "import#exports": "export",
    "operation/installing": "first_administrator",
    "operation/backups": "backups backup_now backup_download",
    "operation/backups#restoring": "first_restore",
}
SECTION_OF = {route: section for section, routes in _ROUTES.items() for route in routes.split()}
