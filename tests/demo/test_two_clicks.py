"""Each planted story is at most two links away from the commander's dashboard."""

import html
import re

from django.urls import reverse

from apps.demo import logins, region, stories
from apps.equipment.models import Component
from apps.failures.models import Record
from apps.spares.models import KitLine, Store
from apps.units.models import Unit, User


def test_every_story_is_two_clicks_from_the_dashboard(db, client):
    region.build(None)
    logins.create()
    client.force_login(User.objects.get(username="commander"))
    units = {unit.code: unit.pk for unit in Unit.objects.all()}

    def links(url):
        response = client.get(url)
        assert response.status_code == 200, url
        return {html.unescape(link) for link in re.findall(r'href="(/[^"]*)"', response.text)}

    def line(story):
        lines = KitLine.objects.filter(kit__unit__code=story.unit, kit__store=Store.GROUP)
        return reverse("kit_line", args=[units[story.unit], lines.get(part__name=story.assembly.spare.name).pk])

    top = units[stories.REGION]
    first = links(reverse("unit", args=[top]))
    assert line(stories.SMALL_KIT) in first
    assert reverse("kits", args=[units[stories.BELOW_TARGET]]) in first
    assert Record.objects.get(unit__code=stories.LONG_REPAIR.unit, is_open=True).get_absolute_url() in first
    assert reverse("records", args=[units[stories.SILENT_STATION]]) in first
    assert any(link.startswith(reverse("records", args=[units[stories.RISING_RATE.unit]]) + "?") for link in first)

    pump = Component.objects.get(type__name=stories.WORN_PUMP_MODEL.name, name=stories.WORN_PUMP.name)
    for step, goal in (
        (reverse("what_if", args=[top]), line(stories.FAILS_IN_EMERGENCY) + "?load=emergency"),
        (reverse("lives", args=[top]), reverse("life", args=[top, pump.pk])),
        (reverse("unit", args=[units[stories.FLOOD_UNIT]]), reverse("unit_settings", args=[units[stories.FLOOD_UNIT]])),
    ):
        assert step in first
        assert goal in links(step)
    assert stories.FLOOD_NAME in client.get(goal).text
