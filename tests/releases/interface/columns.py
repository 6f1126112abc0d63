"""The columns that import reads, under each header that it knows, and those that export writes."""

from apps.exchange.columns import KINDS


def imported():
    places = {}
    for name, kind in KINDS.items():
        places[name] = {}
        for field in kind.fields:
            headers = sorted(header for header, meant in kind.by_header.items() if meant == field)
            places[f"{name} > {field}"] = ({"required": True} if field in kind.required else {}) | {"choices": headers}
    return places


def exported(run):
    places = {}
    for name in KINDS:
        header = run("export", name).lstrip("\ufeff").splitlines()[0].split(",")
        places |= {name: {}} | {f"{name} > {column}": {"position": at} for at, column in enumerate(header)}
    return places
