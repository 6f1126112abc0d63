"""What a few typed words may mean. Every kind starts from what the person may see."""

import re
from collections.abc import Iterable
from typing import Any, NamedTuple

from django.db.models import Case, Q, QuerySet, When
from django.utils.translation import gettext as _

from apps.core import searching, text
from apps.core.paging import Ids
from apps.equipment.models import Asset, EquipmentType, FormerName, Part, PartName
from apps.orders.models import Requisition
from apps.units.matching import any_order
from apps.units.models import Unit, User

SHOWN = 20
# «7», «7/2026» or «7/2026-31», after any of the words that the product itself puts before a requisition's number.
_REQUISITION = re.compile(
    r"(?:заявк[аиу]|чернетка|requisition|draft|no\.?|[№#(\s])*([0-9]{1,9})(?:\s*/\s*([0-9]{4})(?:-([0-9]{1,17}))?)?\)?",
    re.IGNORECASE,
)


class Group(NamedTuple):
    """The matches of one kind, with the exact ones first."""

    kind: str
    title: str
    rows: list[Any]
    has_more: bool
    has_exact: bool


def find(user: User, sought: str) -> list[Group]:
    """Returns a group for each kind of thing that has a match. Those with an exact match come first."""
    groups = [each(user, sought) for each in (_units, _assets, _parts, _requisitions)]
    return sorted((group for group in groups if group.rows), key=lambda group: not group.has_exact)


def _group(kind: str, title: str, rows: QuerySet[Any], alike: Q, exact: Q) -> Group:
    ranked = rows.filter(alike | exact).annotate(is_exact=Case(When(exact, then=True), default=False))
    found = list(ranked.order_by("-is_exact", *rows.model._meta.ordering)[: SHOWN + 1])
    return Group(kind, title, found[:SHOWN], len(found) > SHOWN, any(each.is_exact for each in found))


def _with_every_word(sought: str, keys: list[str], related: searching.Related | None = None) -> Q:
    # A dash typed between spaces is in no key, and would rule everything out.
    words = " ".join(word for word in sought.split() if text.tokens(word))
    return Q(*(word.anywhere for word in searching.words(words, keys, related=related)))


def _by_other_name(names: Iterable[tuple[int, str, str]], sought: str) -> tuple[Q, Q]:
    """Filters (id, name, code) rows twice: for those with every word, and for those that are exactly what was typed."""
    words, whole = [text.squashed(word) for word in sought.split()], text.squashed(sought)
    alike, exact = [], []
    for pk, *marks in names:
        forms = [text.squashed(mark) for mark in marks]
        if whole in forms:
            exact.append(pk)
        elif all(word in " ".join(forms) for word in words):
            alike.append(pk)
    return Q(pk__in=Ids(alike)), Q(pk__in=Ids(exact))


def _units(user: User, sought: str) -> Group:
    """Matches units in Python, as the database keeps no key of a code or of a name in another order."""
    units = Unit.objects.visible_to(user)
    letters, *numbers = wanted = any_order(sought)
    words = [word for word in text.tokens(sought) if not word.isdigit() and word in letters]
    alike, exact = [], []
    for pk, *names in units.order_by().values_list("pk", "name", "code"):
        for form in map(any_order, names):
            if form == wanted:
                exact.append(pk)
            # A number counts only whole: «1 ДПРЧ» must not find ДПРЧ-11.
            elif all(word in form[0] for word in words) and set(numbers) <= set(form[1:]):
                alike.append(pk)
    group = _group("unit", _("Units"), units, Q(pk__in=Ids(alike)), Q(pk__in=Ids(exact)))
    above = units.filter(pk__in=[each.parent_id for each in group.rows if each.parent_id]).in_bulk()
    for each in group.rows:
        each.seen_parent = above.get(each.parent_id)
    return group


def _assets(user: User, sought: str) -> Group:
    whole = text.squashed(sought)
    alike, exact = _by_other_name(FormerName.objects.of(Asset).values_list("asset", "name", "code"), sought)
    alike |= _with_every_word(sought, ["search"], {"type": (EquipmentType.objects.all(), ["key"])})
    exact |= Q(search__startswith=f"{whole} ") | Q(search__endswith=f" {whole}")
    assets = Asset.objects.visible_to(user).select_related("type", "unit")
    return _group("asset", _("Equipment"), assets, alike, exact)


def _parts(user: User, sought: str) -> Group:
    names = [(each.part_id, each.name, "") for each in PartName.objects.in_force(user).values()]
    alike, exact = _by_other_name([*names, *FormerName.objects.of(Part).values_list("part", "name", "code")], sought)
    alike |= _with_every_word(sought, ["key", "code_key"])
    exact |= Q(key=text.key(sought)) | Q(code_key=text.key(sought))
    return _group("part", _("Parts and materials"), Part.objects.visible_to(user), alike, exact)


def _requisitions(user: User, sought: str) -> Group:
    alike = exact = Q(pk__in=[])
    if typed := _REQUISITION.fullmatch(sought):
        given = {
            name: int(value) for name, value in zip(("number", "year", "pk"), typed.groups(), strict=True) if value
        }
        if "year" in given:
            exact = Q(**given)
        else:
            alike = Q(**given) | Q(number=None, pk=given["number"])
    group = _group("requisition", _("Requisitions"), Requisition.objects.known_to(user), alike, exact)
    # Another unit's requisition may bring the person parts, but that unit's name is not theirs to read.
    seen = Unit.objects.visible_to(user).in_bulk([each.unit_id for each in group.rows])
    for each in group.rows:
        each.seen_unit = seen.get(each.unit_id)
    return group
