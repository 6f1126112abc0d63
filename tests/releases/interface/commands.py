"""Our commands, with their flags and arguments."""

import argparse
import json

from django.core.management import BaseCommand, get_commands, load_command_class

# The docs send people to these, but their flags are Django's.
_BORROWED = ("changepassword",)
_UNBOUNDED = {"*": {"minItems": 0}, "+": {"minItems": 1}}


def describe():
    places = {}
    for name, app in get_commands().items():
        if app.startswith("apps."):
            places |= of_parser(name, load_command_class(app, name).create_parser("hotovnist", name))
        elif name in _BORROWED:
            places[name] = {}
    return places


def of_parser(command, parser):
    djangos = BaseCommand().create_parser("hotovnist", command)._option_string_actions
    places = {command: {}}
    for position, action in enumerate(parser._get_positional_actions()):
        places[f"{command} > {action.dest}"] = _facts(action) | {"position": position}
    for flag, action in parser._option_string_actions.items():
        if flag not in djangos:
            places[f"{command} > {flag}"] = _facts(action)
    return places


def _facts(action):
    facts = {"required": True} if action.required else {"default": action.default}
    if action.nargs in _UNBOUNDED:
        facts |= _UNBOUNDED[action.nargs]
    else:
        least, most = {None: (1, 1), "?": (0, 1)}.get(action.nargs, (action.nargs, action.nargs))
        facts |= {"minItems": least, "maxItems": most}
    if action.choices is not None:
        facts["choices"] = list(action.choices)
    if action.type in (int, float):
        facts["accepts"] = ["integer" if action.type is int else "number"]
    if isinstance(action, argparse._AppendAction):
        facts["repeats"] = True
    return json.loads(json.dumps(facts, default=str))
