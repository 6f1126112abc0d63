"""The OpenAPI schema without its wording. What is sent to us may widen; what we answer may narrow."""

import json

_LIMITS = ("minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum", "minLength", "maxLength")
_LIMITS += ("minItems", "maxItems", "pattern")
_SENT, _ANSWERED = "request", "answer"


def current():
    from apps.api.v1 import api

    # Through JSON, as a client gets it: statuses and enum members become text.
    return json.loads(json.dumps(api.get_openapi_schema()))


def describe(document):
    walk = _Walk(document["components"]["schemas"])
    for name, scheme in document["components"].get("securitySchemes", {}).items():
        walk.places[f"security {name}"] = scheme
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            walk.operation(f"{method.upper()} {path}", operation)
    return walk.places


def _branches(schema):
    inner = schema.get("anyOf") or schema.get("oneOf") or schema.get("allOf")
    return [branch for each in inner for branch in _branches(each)] if inner else [schema]


def _need(schema, is_required):
    return {"required": True} if is_required else {"default": schema.get("default")}


class _Walk:
    def __init__(self, schemas):
        self.schemas, self.places = schemas, {}

    def operation(self, place, operation):
        self.places[place] = {"id": operation["operationId"]}
        if security := operation.get("security"):
            self.places[place]["choices"] = security
        for each in operation.get("parameters", ()):
            need = _need(each["schema"], each.get("required"))
            self.value(f"{place} > {each['in']} {each['name']}", each["schema"], _SENT, need)
        body = operation.get("requestBody", {})
        for media, content in body.get("content", {}).items():
            self.value(f"{place} > body {media}", content["schema"], _SENT, _need({}, body.get("required")))
        for status, response in operation["responses"].items():
            self.places[f"{place} > {status}"] = {}
            for media, content in response.get("content", {}).items():
                self.value(f"{place} > {status} > {media}", content["schema"], _ANSWERED, {})

    def value(self, place, schema, way, facts):
        self.places[place] = facts
        types = set()
        for branch in _branches(schema):
            if "$ref" in branch:
                types.add(name := branch["$ref"].rpartition("/")[2])
                if f"{way} {name}" not in self.places:
                    self.value(f"{way} {name}", self.schemas[name], way, {})
                continue
            types.add(branch.get("type", "any") + (f" {branch['format']}" if "format" in branch else ""))
            if choices := [branch["const"]] if "const" in branch else branch.get("enum"):
                facts["choices"] = facts.get("choices", []) + choices
            if way == _SENT:
                facts |= {name: branch[name] for name in _LIMITS if name in branch}
            self._contents(place, branch, way)
        if "any" not in types:
            facts["accepts" if way == _SENT else "gives"] = sorted(types)

    def _contents(self, place, schema, way):
        for name, field in schema.get("properties", {}).items():
            is_required = name in schema.get("required", ())
            facts = _need(field, is_required) if way == _SENT else {"always": True} if is_required else {}
            self.value(f"{place} > {name}", field, way, facts)
        for keyword, name in (("items", "[]"), ("additionalProperties", "{}")):
            if isinstance(schema.get(keyword), dict):
                self.value(f"{place} > {name}", schema[keyword], way, {})
