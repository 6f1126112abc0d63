"""The backups' page. A backup holds every unit and every account, so no role in a unit opens it, even in a top one."""

import os

from django.conf import settings
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.core.management import CommandError
from django.db import DatabaseError
from django.http import FileResponse, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST, require_safe

from apps.core import logs

from ..backups import downloading, retention, schedule, status


def _require_administrator(request: HttpRequest) -> None:
    if not request.user.is_superuser:
        raise PermissionDenied


@require_safe
@never_cache
def overview(request: HttpRequest) -> HttpResponse:
    _require_administrator(request)
    kept = {
        "latest": retention.LATEST,
        "daily": retention.DAILY,
        "weekly": retention.WEEKLY,
        "monthly": retention.MONTHLY,
    }
    return render(request, "operations/backups.html", {"state": status.state(), **kept})


@require_POST
def make_now(request: HttpRequest) -> HttpResponse:
    _require_administrator(request)
    if schedule.make_now():
        logs.event("backup-requested", user=request.user.get_username())
    elif not settings.DEMO:
        messages.warning(request, _("No new backup was started. If one is being made, wait for it and try again."))
    return redirect("backups")


@require_POST
@never_cache
def download(request: HttpRequest) -> HttpResponseBase:
    _require_administrator(request)
    if settings.DEMO:
        return redirect("backups")
    name = f"hotovnist-{timezone.localtime():%Y-%m-%d-%H%M%S}.zip"
    try:
        file = downloading.fresh()
    except (CommandError, DatabaseError, OSError) as error:
        messages.error(request, _("Nothing was downloaded. %(cause)s") % {"cause": error})
        return redirect("backups")
    logs.event("backup-downloaded", user=request.user.get_username(), file=name, bytes=os.fstat(file.fileno()).st_size)
    return FileResponse(file, as_attachment=True, filename=name, content_type="application/zip")
