"""The import and export page. What happens to an uploaded file is in `flow`."""

from io import BytesIO

from django.http import FileResponse, Http404, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.csrf import csrf_exempt, csrf_protect

from apps.core import clock, csv_files
from apps.units import access
from apps.units.access import Request
from apps.units.models import Role

from .. import blank_files, exporting, practice_workbook, writing
from ..columns import KINDS
from ..flow import jobs
from ..forms.files import ExportForm, UploadForm, too_large
from ..models import Upload
from ..options import Options
from ..reading import grid

_ROOM_FOR_FIELDS = 10_000


@csrf_exempt
def upload(request: Request) -> HttpResponse:
    """Looking for the CSRF token reads the whole request to disk, so that waits until its size is known to be fit."""
    access.require(request.user, Role.OFFICER)
    length = request.headers.get("Content-Length", "")
    if length.isdecimal() and int(length) > grid.MAX_BYTES + _ROOM_FOR_FIELDS:
        form = UploadForm({}, {})
        form.errors["file"] = form.error_class([too_large()])
        response = _start_page(request, form, ExportForm(request.user))
        response.status_code = 413
        return response
    return _receive(request)


@csrf_protect
def _receive(request: Request) -> HttpResponse:
    form = UploadForm(request.POST, request.FILES) if request.method == "POST" else UploadForm()
    if not form.is_valid():
        return _start_page(request, form, ExportForm(request.user))
    earlier = Upload.objects.filter(user=request.user, pk=form.cleaned_data["follows"]).first()
    carried = {
        name: earlier.options[name] for name in ("unit", "type", "create") if earlier and name in earlier.options
    }
    if earlier and earlier.report.get("unnamed"):
        carried = {}
    return redirect("import_upload", jobs.receive(form.cleaned_data["file"], request.user, Options(**carried)).pk)


def _start_page(request: Request, form: UploadForm, export_form: ExportForm) -> HttpResponse:
    kinds = [
        (
            kind,
            [blank_files.TITLES[field] for field in kind.required],
            [blank_files.TITLES[field] for field in blank_files.fields(kind) if field not in kind.required],
        )
        for kind in KINDS.values()
    ]
    uploads = Upload.objects.filter(user=request.user).defer("report").order_by("-pk")[:8]
    context = {"form": form, "export_form": export_form, "kinds": kinds, "uploads": uploads}
    return render(request, "exchange/import.html", context)


def template(request: Request) -> FileResponse:
    access.require(request.user, Role.OFFICER)
    if not (kind := KINDS.get(request.GET.get("kind", "records"))):
        raise Http404
    return FileResponse(BytesIO(blank_files.workbook(kind)), as_attachment=True, filename=f"{kind.label}.xlsx")


def practice(request: Request) -> FileResponse:
    access.require(request.user, Role.OFFICER)
    content = practice_workbook.workbook(clock.today())
    return FileResponse(BytesIO(content), as_attachment=True, filename=practice_workbook.FILE_NAME)


def export(request: Request) -> HttpResponseBase:
    access.require(request.user, Role.OFFICER)
    form = ExportForm(request.user, request.GET)
    if form.is_valid():
        kind = form.cleaned_data["kind"]
        rows = exporting.rows(kind, request.user, form.cleaned_data["unit"])
        name = f"{kind}-{clock.today()}"
        if form.cleaned_data["format"] != "xlsx":
            return csv_files.response(name, writing.csv_chunks(rows, for_excel=True))
        try:
            return FileResponse(BytesIO(writing.workbook(rows, kind)), as_attachment=True, filename=f"{name}.xlsx")
        except OverflowError:
            form.add_error("format", _("There are too many rows for one sheet. Choose CSV or a smaller unit."))
    return _start_page(request, UploadForm(), form)
