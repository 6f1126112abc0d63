from argparse import ArgumentParser
from typing import Any

from django.core.management import CommandError
from django.utils.translation import gettext as _

from apps.core import commands, formats, text
from apps.core.numbers import Unreadable
from apps.equipment.models import Component, FormerName
from apps.units.matching import Matcher

from ... import merge
from ...kinds import KINDS, Kind


class Command(commands.Command):
    help = "Merge two entries for one part, type, component or asset. FROM goes, and its name leads to INTO."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("kind", choices=list(KINDS))
        parser.add_argument("source", metavar="FROM", help="its name, inventory number, code or plate")
        parser.add_argument("target", metavar="INTO", help="the entry that stays")
        parser.add_argument("--type", help="the equipment type, where several have components of these names")
        parser.add_argument("--dry-run", action="store_true", help="say what would happen, and change nothing")

    def run(self, **options: Any) -> None:
        kind = KINDS[options["kind"]]
        names = text.tidy(options["source"]), text.tidy(options["target"])
        if options["type"] and kind.model is not Component:
            raise CommandError(_("--type is only for components."))
        within = {"type": _type_of(names, options["type"])} if kind.model is Component else {}
        (source, is_former), (target, _is_former) = (_find(kind, name, **within) for name in names)
        said = {"one": names[0] if is_former else source, "other": target}
        if is_former:
            if source != target:
                raise CommandError(_("“%(one)s” is already merged into “%(other)s”.") % (said | {"other": source}))
            work = None
        else:
            work = merge.preview(source, target, None) if options["dry_run"] else merge.merge(source, target, None)
        if work is None:
            self.say(_("“%(one)s” is already merged into “%(other)s”.") % said)
            return
        self.say("\n".join([f"{source} → {target}", *(f"  {k}: {formats.number(n)}" for k, n in work.moves.items())]))
        for note in work.notes:
            self.say(note)
        if work.conflicts:
            raise CommandError("\n".join([_("Nothing was merged."), *work.conflicts]))
        self.say(_("Nothing was merged.") if options["dry_run"] else _("“%(one)s” is merged into “%(other)s”.") % said)


def _find(kind: Kind, name: str, **within: Any) -> tuple[Any, bool]:
    """The entry, and whether the name is that of one merged into it."""
    by_name: Matcher[Any] = Matcher([str, text.key], _("There is no “%(name)s”.") % {"name": name})
    by_code: Matcher[Any] = Matcher([str, text.key], "")
    for entry in kind.model.objects.filter(**within):
        by_name.add(entry, str(entry))
        by_code.add(entry, str(entry), getattr(entry, kind.code, ""))
    former = FormerName.objects.filter(**{f"{kind.name}__{field}": value for field, value in within.items()})
    try:
        if entry := by_name.get(name):
            return entry, False
        if entry := former.meant(kind.model, name):
            return entry, True
        if entry := by_code.get(name):
            return entry, False
        coded = [each for each in former.of(kind.model).exclude(code="") if text.key(each.code) == text.key(name)]
        return (coded[-1].successor, True) if coded else (by_name.find(name), False)
    except Unreadable as error:
        raise CommandError(str(error)) from None


def _type_of(names: tuple[str, str], given: str | None) -> Any:
    if given:
        return _find(KINDS["type"], text.tidy(given))[0]
    having = []
    for name in names:
        former = FormerName.objects.of(Component).filter(key=text.key(name)).values("component")
        named = Component.objects.filter(key=text.key(name)) | Component.objects.filter(pk__in=former)
        if not named:
            raise CommandError(_("There is no “%(name)s”.") % {"name": name})
        having.append({each.type for each in named})
    if not (types := having[0] & having[1]):
        raise CommandError(_("These components belong to different equipment types. Merge the types first."))
    if len(types) > 1:
        said = _("Several types have both components: %(names)s. Say which with --type.")
        raise CommandError(said % {"names": ", ".join(sorted(map(str, types)))})
    return types.pop()
