"""The tutorial's workbook imports as it is, and leads to a purchase."""

import json

from django.urls import reverse

from apps.manual import rendering


def test_the_download_imports_without_a_question_and_the_plan_buys_something(client, owner, command, tmp_path):
    address = reverse("import_practice")
    assert f'href="{address}"' in rendering.page("tutorial", "uk").html
    client.force_login(owner)
    (path := tmp_path / "practice.xlsx").write_bytes(client.get(address).getvalue())

    assert "Assets: 12 added" in command("import", path)

    plan = json.loads(command("plan", "НЗ", "--json"))
    assert plan["outcome"]["cost"] > 0
    assert plan["outcome"]["waiting_hours"] < plan["before_buying"]["waiting_hours"]
    assert not plan["unpriced"]
