"""What every calculator does: open on an example, read its inputs, and keep them in an address that can be shared."""

from collections.abc import Callable
from typing import Any, ClassVar
from urllib.parse import quote, urlencode

from django import forms
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django_stubs_ext import StrOrPromise

from apps.analysis.question import KEPT
from apps.analysis.views.page import Context
from apps.core import addresses, numbers

# Servers refuse request lines from about 4,000 bytes. An address must fit even when quoted into the sign-in page's.
LONGEST_ADDRESS = 3800


class Inputs(forms.Form):
    """`answer` may raise ValidationError where the numbers are each valid but give no result together."""

    title: ClassVar[StrOrPromise]
    purpose: ClassVar[StrOrPromise]
    example_note: ClassVar[StrOrPromise]
    example: ClassVar[dict[str, Any]] = {}

    @classmethod
    def asked(cls, query: QueryDict, start: dict[str, Any]) -> dict[str, str]:
        """What an address leaves out stays as the page opens."""
        return {name: written(value) for name, value in start.items()} | {name: str(query[name]) for name in query}

    def answer(self) -> Context:
        raise NotImplementedError

    def single_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self.base_fields]

    def shared(self) -> dict[str, str]:
        return {name: written(value) for name, value in self.cleaned_data.items()}


def written(value: Any) -> str:
    """With only one reading, whatever the reader's language."""
    if hasattr(value, "written"):
        return value.written()
    return value if isinstance(value, str) else numbers.write_number(value)


def calculate(request: HttpRequest, inputs: Callable[..., Inputs], data: Any) -> Context | HttpResponse:
    """Forms are posted, as a pasted column may not fit an address; one that fits is sent on to it."""
    form = inputs(request.POST if request.method == "POST" else data)
    if not form.is_valid():
        return {"form": form}
    try:
        answer = form.answer()
    except ValidationError as error:
        form.add_error(None, error)
        return {"form": form}
    kept = {name: request.GET[name] for name in KEPT if request.GET.get(name)}
    address = f"{request.path}?{urlencode(kept | form.shared(), safe='*')}"
    fits = len(quote(address)) <= LONGEST_ADDRESS
    if request.method == "POST" and fits:
        return redirect(address)
    return answer | {
        "answered": True,
        "form": inputs(initial=form.cleaned_data),
        "given": form.cleaned_data,
        "address": addresses.absolute(request, address) if fits else None,
    }


def calculator(request: HttpRequest, inputs: type[Inputs], template: str) -> HttpResponse:
    found = calculate(request, inputs, inputs.asked(request.GET, inputs.example))
    if isinstance(found, HttpResponse):
        return found
    return render(request, template, found | {"is_example": request.method != "POST" and not request.GET})
