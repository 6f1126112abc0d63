import re
from collections.abc import Iterable

from django.utils.translation import gettext as _

from apps.core import text
from apps.units.matching import Matcher

from .models import Asset

_WITH_ZERO_FRACTION = re.compile(r"(\d+)[.,]00?")


def _without_leading_zeros(name: str) -> object:
    """A number format may also have added a fraction: 417.0 is 00417, never 4170."""
    whole = _WITH_ZERO_FRACTION.fullmatch(name)
    return text.squashed(whole[1] if whole else name).lstrip("0") or name


def asset_matcher(assets: Iterable[Asset], plates: bool = True) -> Matcher[Asset]:
    """By inventory number or plate, through case, spacing, dashes, look-alikes and zeros that Excel dropped."""
    matcher: Matcher[Asset] = Matcher([str, text.key, _without_leading_zeros], _("There is no such asset."))
    for asset in assets:
        matcher.add(asset, asset.number, asset.plate if plates else "")
    return matcher
