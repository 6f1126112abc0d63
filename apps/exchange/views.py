from datetime import timedelta
from io import BytesIO
from itertools import chain
from typing import Any

from django.contrib import messages
from django.http import FileResponse, HttpResponse, HttpResponseBase, StreamingHttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.http import content_disposition_header
from django.utils.translation import gettext as _

from apps.core import clock
from apps.units import access
from apps.units.access import Request
from apps.units.models import Role, Unit

from . import exporting, mapping, writing
from .cells import shown
from .columns import KINDS
from .forms import ColumnsForm, ExportForm, OptionsForm, UploadForm, in_page_words
from .importing import import_table, load
from .models import Upload
from .outcome import BadFile, Outcome

_KEPT_FOR = timedelta(days=1)
_PROBLEMS_SHOWN = 500


def upload(request: Request) -> HttpResponse:
    access.require(request.user, Role.OFFICER)
    form = UploadForm(request.POST, request.FILES) if request.method == "POST" else UploadForm()
    if form.is_valid():
        file = form.cleaned_data["file"]
        return _attempt(request, form, Upload(user=request.user, name=file.name[-255:], content=file.read()))
    return _start_page(request, form, ExportForm(request.user))


def settle(request: Request, pk: int) -> HttpResponse:
    """Another try at a file that was refused or only checked, without sending it again."""
    access.require(request.user, Role.OFFICER)
    file = Upload.objects.filter(user=request.user, pk=pk).first()
    if file is None and request.method == "POST":
        messages.warning(request, _("That file is no longer waiting: it was imported, or a day has passed."))
        return redirect("import")
    file = file or get_object_or_404(Upload.objects.none())
    form = OptionsForm(request.POST if request.method == "POST" else {"check": "1"}, request.FILES)
    if form.is_valid():
        if corrected := form.cleaned_data["file"]:
            file.delete()
            file = Upload(user=request.user, name=corrected.name[-255:], content=corrected.read())
        return _attempt(request, form, file)
    return render(request, "exchange/settle.html", {"form": form, "file": file, "units": _own_units(request)})


def _attempt(request: Request, form: OptionsForm, file: Upload) -> HttpResponse:
    options = form.options()
    context: dict[str, Any] = {"form": OptionsForm(form.data), "file": file}
    try:
        layout = load(bytes(file.content), options)
        context["header"] = layout.header[:50]
        context["sample"] = [[shown(cell)[:60] for cell in row[:50]] for row in layout.rows[:3]]
        context["columns"] = ColumnsForm(mapping.kind_of(layout.header, options), layout.header[:500], options)
        del context["form"].fields["map"]  # the lists of columns take its place
        outcome = import_table(layout, file.name, options, request.user)
    except BadFile as error:
        context["failure"] = in_page_words(error.messages[0])
    else:
        context.update(_report(outcome))
        if outcome.stored:
            Upload.objects.filter(pk=file.pk).delete()
            return render(request, "exchange/done.html", context)
    if not file.pk:
        Upload.objects.filter(at__lt=clock.now() - _KEPT_FOR).delete()
        file.save()
    return render(request, "exchange/settle.html", {**context, "units": _own_units(request)})


def _report(outcome: Outcome) -> dict[str, Any]:
    return {
        "outcome": outcome,
        "problems": [each._replace(cause=in_page_words(each.cause)) for each in outcome.problems[:_PROBLEMS_SHOWN]],
        "problems_not_shown": len(outcome.problems[_PROBLEMS_SHOWN:]),
        "remarks": [in_page_words(remark) for remark in outcome.remarks],
    }


def _own_units(request: Request) -> list[Unit]:
    return list(Unit.objects.visible_to(request.user, Role.OFFICER))


def _start_page(request: Request, form: UploadForm, export_form: ExportForm) -> HttpResponse:
    kinds = [
        (kind.label, kind.required, [field for field in kind.exported if field not in kind.required])
        for kind in KINDS.values()
    ]
    context = {"form": form, "export_form": export_form, "kinds": kinds, "units": _own_units(request)}
    return render(request, "exchange/import.html", context)


def export(request: Request) -> HttpResponseBase:
    access.require(request.user, Role.OFFICER)
    form = ExportForm(request.user, request.GET)
    if form.is_valid():
        kind = form.cleaned_data["kind"]
        rows = exporting.rows(kind, request.user, form.cleaned_data["unit"])
        name = f"{kind}-{clock.today()}"
        if form.cleaned_data["format"] != "xlsx":
            # The byte-order mark makes Excel read it as UTF-8.
            response = StreamingHttpResponse(
                chain(["\ufeff"], writing.csv_chunks(rows, for_excel=True)), content_type="text/csv; charset=utf-8"
            )
            response["Content-Disposition"] = content_disposition_header(True, f"{name}.csv") or ""
            return response
        try:
            return FileResponse(BytesIO(writing.workbook(rows, kind)), as_attachment=True, filename=f"{name}.xlsx")
        except OverflowError:
            form.add_error("format", _("There are too many rows for one sheet. Choose CSV or a smaller unit."))
    return _start_page(request, UploadForm(), form)
