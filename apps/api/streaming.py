"""Answers that hold every kit line. Above a region they are sent as they are made."""

import json
from functools import partial
from typing import Any

from django.http import StreamingHttpResponse
from pydantic import BaseModel

from apps.analysis.engine import Analysis
from apps.analysis.serializers import kit_lines

from .figures import KitDecision

_write = partial(json.dumps, ensure_ascii=False, allow_nan=False)


def with_lines(schema: type[BaseModel], answer: dict[str, Any], analysis: Analysis) -> Any:
    """The answer with its `kits`. A stream passes through the schema as any other answer does."""
    if not analysis.scope.is_above_regions:
        return answer | {"kits": list(map(kit_lines.kit_line, analysis.kits))}
    rest = _checked(schema, answer | {"kits": []})
    lines = (_checked(KitDecision, kit_lines.kit_line(each)) for each in analysis.kits)
    chunks = kit_lines.json_chunks(rest, lines, _write)
    return StreamingHttpResponse(chunks, content_type="application/json; charset=utf-8")


def _checked(schema: type[BaseModel], values: dict[str, Any]) -> dict[str, Any]:
    return schema.model_validate(values).model_dump(mode="json", by_alias=True)
