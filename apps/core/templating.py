"""Django's templates, which here let go of a page's results as soon as it is written."""

from typing import Any

from django.http import HttpRequest
from django.template.backends import django
from django.template.context import make_context
from django.utils.safestring import SafeString


class Template(django.Template):
    def render(self, context: Any = None, request: HttpRequest | None = None) -> SafeString:
        """Django never pops the view's values, and the circle of references would hold a region's arrays for long."""
        stack = make_context(None, request, autoescape=self.backend.engine.autoescape)
        with stack.push(context or {}):
            return self.template.render(stack)


class Templates(django.DjangoTemplates):
    def get_template(self, template_name: str) -> Template:
        return Template(super().get_template(template_name).template, self)
