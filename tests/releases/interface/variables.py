"""The settings. They are found in the source, because some are read only by one command or on one database."""

import ast
import re
from importlib import import_module

from tests.releases.reading import ROOT

_NAME = r"HOTOVNIST_[A-Z0-9_]+|DATABASE_URL"
# These follow the readers in config/environment.py, and os.environ.get.
_READERS = {
    "flag": lambda: {"default": False},
    "names": lambda: {"default": []},
    "whole_number": lambda default, least, most: {"default": default, "minimum": least, "maximum": most},
    "choice": lambda default, *others: {"default": default, "choices": [default, *others]},
    "get": lambda default=None: {"default": default or None},
}


def describe():
    places = {}
    for path in sorted([*ROOT.glob("config/**/*.py"), *ROOT.glob("apps/**/*.py")]):
        if re.search(f'"({_NAME})"', source := path.read_text(encoding="utf-8")):
            module = import_module(".".join(path.relative_to(ROOT).with_suffix("").parts))
            for name, facts in read_by(source, vars(module)).items():
                places[name] = facts | places.get(name, {})
    return places


def read_by(source, namespace):
    def value(node):
        return eval(ast.unparse(node), dict(namespace))

    nodes = list(ast.walk(ast.parse(source)))
    written = [node.slice for node in nodes if isinstance(node, ast.Subscript) and isinstance(node.ctx, ast.Store)]
    places = {node.value: {} for node in nodes if _is_name(node) and node not in written}
    for call in nodes:
        if isinstance(call, ast.Call) and call.args and _is_name(call.args[0]):
            reader = _READERS.get(ast.unparse(call.func).rpartition(".")[2])
            if reader:
                named = {each.arg: value(each.value) for each in call.keywords}
                places[call.args[0].value] = reader(*map(value, call.args[1:]), **named)
    return places


def _is_name(node):
    return isinstance(node, ast.Constant) and isinstance(node.value, str) and re.fullmatch(_NAME, node.value)
