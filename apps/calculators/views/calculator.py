"""What every calculator does: open on an example, read its inputs, and keep them in an address that can be shared."""

from collections.abc import Callable
from typing import Any
from urllib.parse import quote, urlencode

from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from apps.analysis.forms.question import KEPT
from apps.analysis.views.page import Context
from apps.core import addresses

from ..forms.base import Inputs

# Servers refuse request lines from about 4,000 bytes. An address must fit even when quoted into the sign-in page's.
LONGEST_ADDRESS = 3800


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
