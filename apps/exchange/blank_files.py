"""An empty workbook of each kind to fill in, with a sheet that explains its columns."""

import io

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.failures.record_fields import DETAILS

from .columns import LABELS, FileKind
from .meanings import MEANINGS

_ONLY_IN_EXPORTS = ("assumed", "record_group")
TITLES = LABELS | {"since": _("When it changed")}  # a bare “Since” could be the start of service
_DAY = _("A date, like 31.12.2024.")
_MOMENT = _("A date, with the time if it is known, like 31.12.2024 14:30.")
_METER = _("What the meter showed.")
_SHARE = _("A number between 0 and 1, like 0.95.")
_HELP = {
    **{name: field.in_model.help_text or LABELS[name] for name, field in DETAILS.items()},
    "code": _("A short code that no other unit has."),
    "name": _("The unit’s full name."),
    "parent": _("The code or name of the unit above it."),
    "log_start": _("The day from which its failures are logged, like 31.12.2024."),
    "readiness_target": _SHARE,
    "sufficiency_target": _SHARE,
    "delivery_hours": _("Hours needed to bring a part that is not in stock."),
    "asset": _("The inventory number, exactly as in your list of assets."),
    "type": _("The make and model. A new one is added to the catalogue."),
    "unit": _("The unit’s code or name."),
    "plate": _("The number plate, if it has one."),
    "in_service_from": _DAY,
    "in_service_to": _DAY,
    "since": _("Only for a transfer or a change of state: its date, on a further row for the same asset."),
    "date": _MOMENT,
    "odometer_km": _METER,
    "engine_hours": _METER,
    "part": _("The part’s name. A new one is added to the catalogue."),
    "norm": _("How many the kit should hold."),
    "kit": _("The kit’s name, if the unit has several."),
    "set_size": _("How many pieces are replaced together."),
    "on_hand": _("How many were counted. Leave empty if they were not counted."),
    "period_days": _("Days between replenishments."),
    "price": _("The price of one piece."),
    "measure": _("Only for materials, such as litres of foam."),
    "resupply_hours": _("Only if each used part is reordered at once: hours until it comes."),
    "next_replenishment": _DAY,
    "started": _MOMENT,
    "record": _("The work order’s number. For several parts, repeat it on several rows."),
    "component": _("Which component failed. A new one is added to the catalogue."),
    "quantity": _("How many were used. Empty means 1."),
    "parts_arrived": _MOMENT,
    "restored": _MOMENT,
    "category": _("A category from the catalogue. For a type that has none, fill in the type instead."),
    "required": _("How many must be ready. 0 means that none is required."),
    "in_force_from": _("The day from which this number holds. Empty means the whole log."),
    "description": _("What happened, in your own words."),
}
_HELP_IN_KIND = {"requirements": {"type": _("Only for a type that has no category.")}}


def fields(kind: FileKind) -> list[str]:
    return [field for field in kind.exported if field not in _ONLY_IN_EXPORTS]


def workbook(kind: FileKind) -> bytes:
    import xlsxwriter

    helps = _HELP | _HELP_IN_KIND.get(kind.name, {})
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        sheet, guide = book.add_worksheet(str(kind.label)), book.add_worksheet(gettext("How to fill in"))
        bold, as_text = book.add_format({"bold": True}), book.add_format({"num_format": "@"})
        needed = book.add_format({"bold": True, "bg_color": "#E9EDF2"})
        sheet.freeze_panes(1, 0)
        guide.write_row(0, 0, [gettext("Column"), gettext("Must be filled in"), gettext("What to write")], bold)
        for place, width in enumerate((36, 20, 100)):
            guide.set_column(place, place, width)
        for place, field in enumerate(fields(kind)):
            title, required = str(TITLES[field]), field in kind.required
            # As text, Excel keeps leading zeros and does not turn 1-2 into a date.
            sheet.set_column(place, place, max(18, len(title) + 3), as_text)
            sheet.write_string(0, place, title, needed if required else bold)
            if words := [str(label) for label in MEANINGS.get(field, {}).values()]:
                rule = {"validate": "list", "source": words, "show_error": False}
                sheet.data_validation(1, place, sheet.xls_rowmax - 1, place, rule)
            advice = gettext("One of: %(words)s.") % {"words": ", ".join(words)} if words else str(helps.get(field, ""))
            guide.write_row(place + 1, 0, [title, gettext("Yes") if required else "", advice])
    return content.getvalue()
