from collections.abc import Callable
from datetime import datetime

from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.models import AnonymousUser
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters

from apps.core import logs, outages

from .. import first_administrator, first_restore
from ..backups import found, job, restoring, status
from ..forms.administrator import AdministratorForm
from ..forms.restore import RestoreForm

Handler = Callable[[HttpRequest], HttpResponse]


@login_not_required
@never_cache
@sensitive_post_parameters()
def create_administrator(request: HttpRequest, token: str) -> HttpResponse:
    if first_restore.is_running():
        return redirect("first_restore", token)
    if not first_administrator.is_needed():
        return _dead_link(request, used=True)
    if not first_administrator.is_valid(token):
        return _dead_link(request, used=False)
    form = AdministratorForm(request.POST if request.method == "POST" else None)
    if not form.is_valid():
        return render(request, "operations/first_administrator.html", {"form": form, "token": token})
    user = form.save(commit=False)
    if not first_administrator.create(user):
        return _dead_link(request, used=True)
    logs.event("first-administrator-created", user=user.username)
    login(request, user, backend="django.contrib.auth.backends.ModelBackend")
    return redirect("home")


@login_not_required
@never_cache
def restore(request: HttpRequest, token: str) -> HttpResponse:
    request.user = AnonymousUser()  # looking up an old session would wait for the restore
    if not first_administrator.is_valid(token):
        return _dead_link(request, used=False)
    progress = first_restore.progress()
    if progress and progress.stage == "running":
        return render(request, "operations/restoring.html", {"progress": progress})
    has_account = not first_administrator.is_needed()
    if has_account or not restoring.is_empty():
        if progress and progress.stage == "done" and request.method != "POST":
            context = {"made": datetime.fromisoformat(progress.detail), "has_account": has_account, "token": token}
            return render(request, "operations/restored.html", context)
        if has_account:
            return _dead_link(request, used=True)
        return render(request, "operations/restore.html", {"token": token}, status=409)
    return _choose_backup(request, token, progress)


def _choose_backup(request: HttpRequest, token: str, last: first_restore.Progress | None) -> HttpResponse:
    try:
        backups, is_readable = found.newest_in(status.folder()), True
    except OSError as error:
        # The default folder is made by the first backup.
        backups, is_readable = [], isinstance(error, FileNotFoundError) and status.folder() == job.default_folder()
    form = RestoreForm(backups, *([request.POST, request.FILES] if request.method == "POST" else []))
    if form.is_valid():
        try:
            if first_restore.start(form.source()):
                return redirect("first_restore", token)
            form.add_error(None, _("Another restore is running. Wait until it ends."))
        except OSError as error:
            form.add_error(None, _("The restore stopped: %(cause)s") % {"cause": error.strerror or error})
    context = {"form": form, "token": token, "last": None if form.is_bound else last, "has_found": bool(backups)}
    return render(request, "operations/restore.html", context | {"folder": status.folder(), "is_readable": is_readable})


def wait_for_restore(get_response: Handler) -> Handler:
    """Middleware. On PostgreSQL other requests would wait for the restore's locks, and take up every thread."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if request.path_info.startswith(("/setup/", "/language/")) or not first_restore.is_running():
            return get_response(request)
        text = _("Hotovnist is being restored from a backup. Try again in a few minutes.")
        headers = {"Retry-After": str(outages.RETRY_SECONDS)}
        return HttpResponse(f"{text}\n", content_type="text/plain; charset=utf-8", status=503, headers=headers)

    return middleware


def _dead_link(request: HttpRequest, used: bool) -> HttpResponse:
    return render(request, "operations/dead_link.html", {"used": used}, status=410 if used else 404)
