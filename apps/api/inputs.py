"""What a request may hold. Nothing is coerced, and nothing unknown is passed over."""

from datetime import datetime
from typing import Annotated, Any

from django import forms
from django.utils.translation import gettext as _
from pydantic import AfterValidator, BaseModel, ConfigDict, Field, PlainValidator, WithJsonSchema, field_validator

from apps.core import text
from apps.core.forms.fields import MomentField
from apps.equipment.models.asset import METER_LIMIT


def moment_as(field: forms.Field) -> PlainValidator:
    """ISO 8601 only; then read as the pages read it, local unless it has an offset."""

    def read(value: Any) -> datetime:
        try:
            # The pages would take the year 0024 for 2024.
            if datetime.fromisoformat(value).year < 100:
                raise ValueError
        except (TypeError, ValueError):
            raise ValueError(_("Write it like 2024-03-05 or 2024-03-05T14:30.")) from None
        try:
            moment: datetime = field.clean(value)
        except forms.ValidationError as error:
            raise ValueError(error.messages[0]) from None
        return moment

    return PlainValidator(read)


ISO_TIME = WithJsonSchema(
    {"type": "string", "description": "ISO 8601; local time if it has no offset.", "examples": ["2024-03-05T14:30"]}
)
LARGEST_ID = 2**63 - 1

Id = Annotated[int, Field(ge=1, le=LARGEST_ID)]
Moment = Annotated[datetime, moment_as(MomentField()), ISO_TIME]
Meter = Annotated[float, Field(ge=0, le=METER_LIMIT)]
Line = Annotated[str, AfterValidator(text.tidy)]
Prose = Annotated[str, AfterValidator(text.tidy_lines)]
Accepted = Annotated[list[str], Field(max_length=100, description="The codes from a 409 `doubts` answer.")]


class Input(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)

    @field_validator("*")
    @classmethod
    def _storable(cls, value: Any) -> Any:
        """After `Line` and `Prose` have been tidied."""
        texts = value if isinstance(value, list) else [value]
        if not all(text.is_storable(each) for each in texts if isinstance(each, str)):
            raise ValueError(_("This value is not allowed."))
        return value
