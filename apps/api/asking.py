"""The question behind every analysis, read by the form that the pages use."""

from typing import Literal

from django.core.exceptions import ValidationError
from django.forms import Form
from pydantic import BaseModel, Field

from apps.analysis.engine import Analysis, Scope
from apps.analysis.forms.question import Question
from apps.units.access import Request, fetch
from apps.units.models import Unit

from .errors import refuse_unknown


class Asked(BaseModel):
    """For the schema; `Question` does the reading."""

    first: str | None = Field(None, alias="from", description="YYYY-MM-DD. Default: three years before `to`.")
    to: str | None = Field(None, description="YYYY-MM-DD. Default: today, or the last record if it is old.")
    on: str | None = Field(None, description="YYYY-MM-DD. As it stood on that day.")
    load: Literal["normal", "emergency"] | None = Field(None, description="Default: emergency while one is in force.")


def analysis_of(request: Request, unit_id: int, *more: Form, later: tuple[str, ...] = ()) -> Analysis:
    """`more` are forms that read further parameters; `later` names those that the caller reads itself."""
    question = Question(Scope(fetch(Unit.objects.all(), request.user, unit_id)), request.GET, names_history=True)
    refuse_unknown(request, [*(name for form in (question, *more) for name in form.fields), *later])
    for form in (question, *more):
        if not form.is_valid():
            raise ValidationError(form.errors.as_data())
    return question.analysis()
