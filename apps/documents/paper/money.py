"""A sum of money in words, as a paper to sign gives it."""

from decimal import Decimal

from apps.core import formats


def in_words(hryvnias: Decimal) -> str:
    """Spells out the sum in the active language. Kopiykas stay in figures, as they do in accounts."""
    from num2words import num2words  # it loads every language that it knows, and few requests need it

    if formats.is_ukrainian():
        said: str = num2words(hryvnias, lang="uk", to="currency", currency="UAH", cents=False, separator="")
        return said.replace("'", "’")
    # The library has no hryvnia in English.
    whole, kopiykas = divmod(round(hryvnias * 100), 100)
    return f"{num2words(whole, lang='en')} hryvnia{'s' * (whole != 1)} {kopiykas:02} kopiyka{'s' * (kopiykas != 1)}"
