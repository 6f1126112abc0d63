import re
from html.parser import HTMLParser
from types import SimpleNamespace

import pytest
from django.urls import reverse

from apps.equipment.models import TypePart
from tests import make


class _Fields(HTMLParser):
    def __init__(self):
        super().__init__()
        self.values, self._open = {}, None

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        if tag in ("select", "textarea"):
            self._open = given["name"]
            self.values[self._open] = ""
        elif tag == "option" and "selected" in given:
            self.values[self._open] = given["value"]
        elif tag == "input" and (given.get("type") not in ("radio", "checkbox") or "checked" in given):
            self.values[given["name"]] = given.get("value", "on" if "checked" in given else "")

    def handle_data(self, data):
        if self.lasttag == "textarea" and data.strip():
            self.values[self._open] = data.strip()


def filled(response, **typed):
    """What a browser would send from this page, with some fields typed over."""
    parser = _Fields()
    parser.feed(re.search(r"<main.*</main>", response.text, re.S)[0])
    return parser.values | typed


def send(client, url, **typed):
    return client.post(url, filled(client.get(url), **typed))


@pytest.fixture
def shop(cast, client):
    """A technician at work: a tanker with a pump, and two seals in the kit."""
    asset = make.asset(cast.station, "АЦ-40 (130)", number="00417", plate="АА 1234 ВК")
    line = make.line(cast.station, norm=3, on_hand=2)
    TypePart.objects.create(type=asset.type, part=line.part)
    client.force_login(cast.technician)

    def on_hand():
        line.refresh_from_db()
        return line.on_hand

    url = f"{reverse('record_new')}?asset={asset.pk}"
    return SimpleNamespace(
        asset=asset, line=line, seal=line.part_id, pump=make.component(asset.type), url=url, on_hand=on_hand
    )
