"""What every calculator's inputs share."""

from typing import Any, ClassVar

from django import forms
from django.http import QueryDict
from django_stubs_ext import StrOrPromise

from apps.analysis.views.page import Context
from apps.core import numbers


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
    """Writes the value so that it has only one reading, whatever the reader's language."""
    if hasattr(value, "written"):
        return value.written()
    return value if isinstance(value, str) else numbers.write_number(value)
