"""An upload's one address shows whatever it has come to: progress, the review, or the result."""

from dataclasses import asdict
from pathlib import PurePath
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse, HttpResponseBase, StreamingHttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.http import content_disposition_header
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.cache import never_cache
from django_htmx.http import HttpResponseClientRefresh

from apps.units import access
from apps.units.access import Request
from apps.units.models import Role

from ..flow import doubts, jobs, next_steps, remembering
from ..flow.review import COUNTS
from ..forms.files import UploadForm
from ..forms.review import ReviewForm
from ..meanings import MEANINGS
from ..models import Chunk, Import, Upload
from ..models.upload import Stage

_STEPS = {
    "waiting": gettext_lazy("Waiting for other files to finish…"),
    "checking": gettext_lazy("Checking the rows…"),
    "storing": gettext_lazy("Storing…"),
}
_CONTENT_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


@never_cache
def upload(request: Request, pk: int) -> HttpResponse:
    access.require(request.user, Role.OFFICER)
    file = Upload.objects.filter(user=request.user, pk=pk).first()
    if request.headers.get("HX-Request"):
        return _poll(request, file)
    if request.method == "POST":
        if file is None:
            messages.warning(request, _("That file is no longer here. Load it again."))
            return redirect("import")
        return _act(request, file) or redirect("import_upload", pk)
    if file is None:
        raise Http404
    if file.is_running:
        return render(request, "exchange/running.html", _progress(file))
    if _needs_new_check(file):
        return render(request, "exchange/interrupted.html", {"file": file})
    if file.stage == Stage.STORED:
        counts = {name: file.report["outcome"][name] for name in COUNTS}
        context = {**_context(file), "differs": counts != file.report["previewed"]}
        batch = Import.objects.filter(pk=file.report["outcome"]["batch"]).first()
        context["undone"] = batch and batch.undone_at
        if batch and not batch.undone_at:
            context |= {
                "next": next_steps.after(batch, request.user),
                "doubts": list(doubts.after(batch, request.user)),
            }
        return render(request, "exchange/done.html", context)
    return _review(request, file, ReviewForm(file))


def _needs_new_check(file: Upload) -> bool:
    """A preview that an earlier release made cannot be drawn."""
    return file.stage == Stage.INTERRUPTED or (file.stage == Stage.CHECKED and "tables" not in file.report)


def _poll(request: Request, file: Upload | None) -> HttpResponse:
    if file and file.is_silent and request.method == "POST":
        jobs.give_up_if_dead(file)
        file = Upload.objects.filter(pk=file.pk).first()
    if file and file.is_running:
        return render(request, "exchange/progress.html", _progress(file))
    return HttpResponseClientRefresh()


def _progress(file: Upload) -> dict[str, Any]:
    return {"file": file, "step": _STEPS.get(file.step, _("Reading the file…"))}


def _act(request: Request, file: Upload) -> HttpResponse | None:
    action = request.POST.get("action")
    if action == "discard":
        return _discard(request, file)
    if file.is_silent:
        jobs.give_up_if_dead(file)
    elif _needs_new_check(file):
        if action == "retry":
            jobs.start(file, Stage.CHECKING)
    elif file.stage == Stage.CHECKED and request.POST.get("run") != str(file.run):
        messages.warning(request, _("The file was checked again since that page was opened. Look it over once more."))
    elif file.stage == Stage.CHECKED and action == "forget":
        remembering.forget(request.user, *file.report.get("keys", {}).values())
        kept = {name: value for name, value in file.options.items() if name in ("sheet", "encoding")}
        jobs.start(file, Stage.CHECKING, options=kept, report={})
    elif file.stage == Stage.CHECKED:
        return _answer(request, file, confirmed=action == "import")
    return None


def _discard(request: Request, file: Upload) -> HttpResponse | None:
    # Taking it out of its run is one conditional write, so an import that has just been stored is not called cancelled.
    if not Upload.objects.filter(pk=file.pk).exclude(stage=Stage.STORED).update(stage=Stage.INTERRUPTED):
        return None
    file.delete()
    messages.info(request, _("“%(name)s” was not imported.") % {"name": file.name})
    return redirect("import")


def _answer(request: Request, file: Upload, confirmed: bool) -> HttpResponse | None:
    form = ReviewForm(file, request.POST)
    if not form.is_valid():
        return _review(request, file, form)
    if confirmed and not form.has_changed() and _can_import(file):
        jobs.start(file, Stage.IMPORTING)
        return None
    if confirmed:
        messages.warning(request, _("Nothing is stored yet. Your answers changed, so look over the new preview."))
    report = {} if form.reads_another_table() else file.report | {"unnamed": False}
    jobs.start(file, Stage.CHECKING, options=asdict(form.options()), report=report)
    return None


def _can_import(file: Upload) -> bool:
    outcome = file.report.get("outcome")
    return bool(outcome and not outcome["refused"] and not outcome["unanswered"] and file.report["rows"])


def _context(file: Upload) -> dict[str, Any]:
    corrected = UploadForm(initial={"follows": file.pk}, auto_id="corrected_%s")
    return {**file.report, "file": file, "upload_form": corrected}


def _review(request: Request, file: Upload, form: ReviewForm) -> HttpResponse:
    report = file.report
    context = {
        **_context(file),
        "form": form,
        "meanings": [
            (word["text"], MEANINGS[word["field"]][word["known"]])
            for word in report.get("words", [])
            if word["known"] and word["text"] not in file.options["values"].get(word["field"], {})
        ][:8],
        "can_import": _can_import(file),
    }
    return render(request, "exchange/review.html", context)


@never_cache
def bad_rows(request: Request, pk: int) -> HttpResponseBase:
    access.require(request.user, Role.OFFICER)
    file = get_object_or_404(Upload, user=request.user, pk=pk)
    format_ = file.report.get("bad_rows_format")
    if not format_ or not file.chunks.filter(holds=Chunk.BAD_ROWS).exists():
        raise Http404
    name = _("%(name)s, bad rows") % {"name": PurePath(file.name).stem[:100]}
    response = StreamingHttpResponse(file.read(Chunk.BAD_ROWS), content_type=_CONTENT_TYPES[format_])
    response["Content-Disposition"] = content_disposition_header(True, f"{name}.{format_}") or ""
    return response
