import html
import re

import pytest
from django.urls import reverse
from django.utils.html import strip_tags


def read(response):
    """The page's words, without the charts' data."""
    assert response.status_code == 200
    return " ".join(html.unescape(strip_tags(re.sub(r"(?s)<script.*?</script>", "", response.text))).split())


def missing(words, *expected):
    return [each for each in expected if each not in words]


@pytest.fixture
def ask(client, owner):
    client.force_login(owner)
    return lambda name, **query: read(client.get(reverse(f"calculator_{name}"), query))
