from django.template.loader import render_to_string

from apps.systems.diagram import Diagram, Stage


def drawn(*stages):
    return render_to_string("systems/diagram.html", {"diagram": Diagram(stages)})


def test_the_weakest_link_is_judged_with_its_backups_and_names_stay_text():
    first, second = drawn(Stage("<i>Sensors", 0.9), Stage("Sirens", 0.8, 0.99, 0.95, 1)).split("</li>")[:2]
    assert "&lt;i&gt;Sensors" in first
    assert "Weakest link" in first
    assert "Weakest link" not in second
    assert "0.9881" in second


def test_many_backups_are_one_branch_with_their_number():
    assert drawn(Stage("Sirens", 0.8, 0.9, 0.9, 2)).count("Backup circuit") == 2
    assert drawn(Stage("Sirens", 0.8, 0.9, 0.9, 7)).count("Backup circuit ×&nbsp;7") == 1


def test_no_link_is_called_weakest_while_one_is_unknown():
    page = drawn(Stage("Sensors", None), Stage("Sirens", 0.8))
    assert "not enough data" in page
    assert "Weakest link" not in page
