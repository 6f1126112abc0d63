"""Where every page of a unit stands in the navigation."""

from dataclasses import dataclass

from django.utils.translation import pgettext_lazy
from django_stubs_ext import StrOrPromise


@dataclass(frozen=True)
class Page:
    route: str
    label: StrOrPromise
    # The routes of its details and forms, separated by spaces.
    within: str = ""
    # An analysis keeps the period and load of the page that leads to it.
    is_analysis: bool = False


@dataclass(frozen=True)
class Entry:
    """One task of a unit. It opens on its first page."""

    label: StrOrPromise
    pages: tuple[Page, ...]


ENTRIES = (
    Entry(
        pgettext_lazy("navigation", "Overview"),
        (
            Page("unit", pgettext_lazy("navigation", "Summary"), is_analysis=True),
            Page("attention", pgettext_lazy("navigation", "Needs attention"), is_analysis=True),
            Page(
                "turnout",
                pgettext_lazy("navigation", "Turnout"),
                within="turnout_requirements loan_book loan_return",
                is_analysis=True,
            ),
            Page("what_if", pgettext_lazy("navigation", "What if"), is_analysis=True),
        ),
    ),
    Entry(
        pgettext_lazy("navigation", "Work"),
        (
            Page("today", pgettext_lazy("navigation", "Today")),
            Page(
                "shift_check",
                pgettext_lazy("navigation", "Shift check"),
                within="check_history past_check check_routine checklists checklist_edit checklist_remove",
            ),
            Page(
                "records",
                pgettext_lazy("navigation", "Log"),
                within="record record_correct record_await record_arrived record_restore record_void",
            ),
            Page("maintenance", pgettext_lazy("navigation", "Maintenance"), within="asset_maintenance"),
            Page(
                "part_requests",
                pgettext_lazy("navigation", "Part requests"),
                within="repair_part part_take part_request part_request_send part_request_order part_request_await "
                "part_request_pass part_request_decline part_request_withdraw part_request_receive",
            ),
            Page("review", pgettext_lazy("navigation", "Check the log"), within="review_decide"),
            Page("review_confirmed", pgettext_lazy("navigation", "Confirmed values"), within="review_take_back"),
        ),
    ),
    Entry(
        pgettext_lazy("navigation", "Equipment"),
        (
            Page(
                "lives",
                pgettext_lazy("navigation", "Wear and service life"),
                within="life asset_figures",
                is_analysis=True,
            ),
            Page(
                "assets",
                pgettext_lazy("navigation", "All equipment"),
                within="asset asset_new asset_edit asset_labels asset_label asset_state asset_transfer asset_write_off "
                "asset_reinstate readings reading_new reading_edit reading_remove placement_edit "
                "placement_remove",
            ),
            Page("ageing", pgettext_lazy("navigation", "Ageing"), within="type_ageing asset_ageing", is_analysis=True),
            Page(
                "compare_category",
                pgettext_lazy("navigation", "Which is more reliable"),
                within="compare_types compare_units",
                is_analysis=True,
            ),
            Page(
                "simulation",
                pgettext_lazy("navigation", "Simulation"),
                within="component_simulation type_simulation",
                is_analysis=True,
            ),
        ),
    ),
    Entry(
        pgettext_lazy("navigation", "Spares"),
        (
            Page(
                "kits",
                pgettext_lazy("navigation", "Kit sufficiency"),
                within="kit_line unkitted_part",
                is_analysis=True,
            ),
            Page("plan", pgettext_lazy("navigation", "Supply plan"), within="plan_order", is_analysis=True),
            Page(
                "requisitions",
                pgettext_lazy("navigation", "Requisitions"),
                within="requisition requisition_document requisition_edit requisition_delete requisition_submit "
                "requisition_approve requisition_reject requisition_receive requisition_close",
            ),
            Page(
                "stock",
                pgettext_lazy("navigation", "Stock"),
                within="line line_new line_edit line_retire line_bring_back line_receive line_issue line_transfer "
                "line_stocktake line_write_off",
            ),
            Page("stock_kits", pgettext_lazy("navigation", "Kits"), within="kit kit_new kit_edit kit_stocktake"),
            Page("ledger", pgettext_lazy("navigation", "Stock ledger")),
            Page(
                "norms",
                pgettext_lazy("navigation", "New norms"),
                within="plan_norms norm_decisions line_decisions norm_decision",
                is_analysis=True,
            ),
            Page("supply_times", pgettext_lazy("navigation", "Supply times"), within="supply_times_adopt"),
            Page("backtest", pgettext_lazy("navigation", "Check of the forecast"), is_analysis=True),
        ),
    ),
    Entry(
        pgettext_lazy("navigation", "Readiness"),
        (
            Page(
                "readiness",
                pgettext_lazy("navigation", "Readiness coefficient"),
                within="type_readiness",
                is_analysis=True,
            ),
            Page("fleet_state", pgettext_lazy("navigation", "State of equipment"), is_analysis=True),
            Page(
                "systems",
                pgettext_lazy("navigation", "Systems"),
                within="system system_new system_edit system_remove system_install subsystem_new subsystem_edit "
                "subsystem_remove",
                is_analysis=True,
            ),
        ),
    ),
    Entry(
        pgettext_lazy("navigation", "Documents"),
        (
            Page(
                "documents",
                pgettext_lazy("navigation", "Documents"),
                within="daily_state readiness_report kit_justification wording_edit",
                is_analysis=True,
            ),
        ),
    ),
)

_PLACES = {
    route: (entry, page) for entry in ENTRIES for page in entry.pages for route in (page.route, *page.within.split())
}


def place_of(route: str) -> tuple[Entry | None, Page | None]:
    return _PLACES.get(route, (None, None))
