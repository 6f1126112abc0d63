"""Forms that write, and the page that shows one. What was typed is never lost."""

import json
import secrets
from collections.abc import Callable
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.core.serializers.json import DjangoJSONEncoder
from django.db import IntegrityError, models, transaction
from django.http import HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from apps.core.forms.fields import field_for

from . import changes, history
from .access import Request
from .models import Role, Unit

# static/drafts.js sends a form with the first header. The second tells it that the form is saved.
SENT_BY_SCRIPT, SAVED_GO_TO = "Sent-By-Script", "Saved-Go-To"


class Action(forms.BaseForm):
    """Mixed into a form. It offers only units where the person has `role`, and other things that they can see."""

    role = Role.OFFICER
    # The field to blame, and what to say, when the database already has such a thing.
    duplicate: tuple[str | None, StrOrPromise] = (None, _("This already exists."))

    def __init__(self, request: Request, **options: Any) -> None:
        self.user = request.user
        super().__init__(request.POST.copy() if request.method == "POST" else None, **options)
        for field in self.fields.values():
            choices: Any = getattr(field, "queryset", None)
            if isinstance(field, forms.ModelChoiceField) and hasattr(choices, "visible_to"):
                field.queryset = choices.visible_to(self.user, self.role if choices.model is Unit else Role.VIEWER)

    def perform(self) -> Any:
        """Make the change, inside one transaction, and return its subject. May raise ValidationError."""
        raise NotImplementedError

    def submit(self) -> Any:
        """What `perform` returned; None if the form has errors now."""
        if not self.is_valid():
            return None
        try:
            with transaction.atomic():
                return self.perform()
        except changes.Conflict as conflict:
            self.conflicted(conflict)
        except ValidationError as error:
            self.add_error(None, error)
        except IntegrityError:
            self.add_error(self.duplicate[0], str(self.duplicate[1]))
        return None

    def conflicted(self, conflict: changes.Conflict) -> None:
        self.add_error(None, conflict)

    def add_error(self, field: str | None, error: Any) -> None:
        """A rule may blame a field that this form does not show."""
        if isinstance(error, ValidationError) and hasattr(error, "error_dict"):
            for name, causes in error.error_dict.items():
                super().add_error(name if name in self.fields else None, causes)
        else:
            super().add_error(field, error)


class ActionForm(Action, forms.Form):
    pass


class RequestKey(forms.CharField):
    """Different each time a form is opened, so that sending it twice can be told from doing a thing twice."""

    widget = forms.HiddenInput

    def __init__(self) -> None:
        super().__init__(required=False, max_length=64, initial=secrets.token_urlsafe)


class TrackedForm(Action, forms.ModelForm):
    """Creates or edits one tracked object. Its Meta must extend this one."""

    seen_version = forms.IntegerField(widget=forms.HiddenInput, required=False)

    class Meta:
        formfield_callback = field_for

    def __init__(self, request: Request, **options: Any) -> None:
        super().__init__(request, **options)
        self.initial["seen_version"] = self.instance.version

    def perform(self) -> Any:
        return changes.save(self.edited(), self.user)

    def edited(self) -> Any:
        """The instance as typed, at the version that the person saw."""
        if not self.instance._state.adding:
            self.instance.version = self.cleaned_data["seen_version"] or self.instance.version
        return self.instance

    def conflicted(self, conflict: changes.Conflict) -> None:
        """Say what the other person did, keep what this one typed, and take the rest from the other."""
        self.add_error(None, conflict)
        stored, seen = conflict.stored, self.cleaned_data["seen_version"]
        if type(stored) is not type(self.instance) or not seen:
            return
        theirs = list(history.changes_of(stored, self.user)[: max(stored.version - seen, 0)])[::-1]
        for entry in history.entries(theirs, self.user):
            for each in entry.differences:
                self.add_error(None, f"{entry.who} · {each.label}: {each.before or '—'} → {each.after or '—'}")
        self.add_error(None, gettext("What you typed is kept below. Check it and save again."))
        as_seen = {key: value for change in reversed(theirs) for key, value in change.before.items()}
        data: QueryDict = self.data  # type: ignore[assignment]
        for field in stored._meta.concrete_fields:
            if field.name in self.fields and field.attname in as_seen and self._untouched(field, as_seen):
                value = self.fields[field.name].prepare_value(getattr(stored, field.attname))
                data[field.name] = "" if value is None else str(value)
        data["seen_version"] = str(stored.version)

    def _untouched(self, field: models.Field, as_seen: dict[str, Any]) -> bool:
        typed = json.loads(json.dumps(getattr(self.instance, field.attname), cls=DjangoJSONEncoder))
        return field.to_python(typed) == field.to_python(as_seen[field.attname])


def form_page(
    request: Request,
    form: Action,
    title: StrOrPromise,
    back: str,
    then: Callable[[Any], Any] | None = None,
    done: StrOrPromise | Callable[[], str] = "",
    template: str = "units/form_page.html",
    **context: Any,
) -> HttpResponse:
    """Shows a form and submits it. Success leads to `then(result)`, or else to `back`.

    The template also takes `about`, `intro` and `button`.
    """
    if (result := form.submit()) is not None:
        said = done() if callable(done) else done or gettext("Saved.")
        # The tag names the draft to forget, however the form was sent.
        messages.success(request, said, extra_tags=request.get_full_path())
        onwards = redirect(then(result) if then else back)
        if SENT_BY_SCRIPT in request.headers:
            return HttpResponse(status=204, headers={SAVED_GO_TO: onwards["Location"]})
        return onwards
    return render(request, template, {"form": form, "title": title, "back": back} | context)
