"""The addresses that people bookmark and that labels carry."""

import re

from django.urls import URLResolver, get_resolver


def describe(patterns=None, prefix=""):
    places = {}
    for each in get_resolver().url_patterns if patterns is None else patterns:
        # A parameter's name is no part of the address.
        route = prefix + re.sub(r"<(?:(\w+):)?\w+>", lambda found: f"<{found[1] or 'str'}>", str(each.pattern))
        places |= describe(each.url_patterns, route) if isinstance(each, URLResolver) else {f"/{route}": {}}
    return places
