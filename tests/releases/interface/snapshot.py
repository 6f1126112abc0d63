"""The whole interface: taking it, writing it down, and reading it back with its corrections."""

import io
import json

from django.core.management import call_command

from . import answers, columns, commands, names, openapi, routes, signatures, variables


def _run(*arguments):
    call_command(*arguments, stdout=(out := io.StringIO()))
    return out.getvalue()


def of_code(python_names):
    return {
        "routes": routes.describe(),
        "openapi": openapi.describe(openapi.current()),
        "commands": commands.describe(),
        "import": columns.imported(),
        "settings": variables.describe(),
        "python": signatures.describe(python_names),
    }


def of_output(operations=None):
    """Adds a fictional region to the database."""
    ids = answers.fill()
    return {
        "export": columns.exported(_run),
        "report": answers.of_report(_run),
        "answers": answers.of_api(openapi.current(), ids, operations),
    }


def write(folder):
    interface = of_code(wanted := names.public()) | of_output()
    if missing := [name for name in wanted if name not in interface["python"]]:
        raise LookupError(f"The docs give names that do not exist: {', '.join(missing)}")
    sections = (f'"{section}": {{\n{_lines(places)}\n}}' for section, places in interface.items())
    (folder / "interface.json").write_text("{\n" + ",\n".join(sections) + "\n}\n", encoding="utf-8")


def _lines(places):
    """One line for each place, so that it can be searched and two releases can be compared."""
    return ",\n".join(" " + json.dumps({place: places[place]}, ensure_ascii=False)[1:-1] for place in sorted(places))


def read(folder):
    interface = json.loads((folder / "interface.json").read_text(encoding="utf-8"))
    path = folder / "corrections.json"
    return corrected(interface, json.loads(path.read_text(encoding="utf-8")) if path.exists() else [])


def corrected(interface, corrections):
    """Each correction restates the facts of some places; null withdraws a place and all that is inside it."""
    interface = dict(interface)
    for correction in corrections:
        if not correction.get("why"):
            raise ValueError("A correction must say why.")
        places = interface[correction["section"]]
        for place, facts in correction["places"].items():
            if places.get(place) == facts:
                raise ValueError(f"The correction of {place} changes nothing.")
            if facts is None:
                places = {name: each for name, each in places.items() if not f"{name} > ".startswith(f"{place} > ")}
            else:
                places = places | {place: facts}
        interface[correction["section"]] = places
    return interface
