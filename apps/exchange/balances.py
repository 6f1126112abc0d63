"""The headers of an accounting balance: opening, received, issued and closing, each as a quantity and as a sum."""

import re

_BALANCE = r"залиш[ок]|остат[ок]|сальдо|наявність на|наличие на|(?:opening|closing|ending|beginning)\b|balance"
_MOVEMENT = (
    r"надійшло|надходження|прихід|прибуток|отримано|видано|вибуло|вибуття|видаток|витрата|витрачено|оборот"
    r"|приход|поступило|расход|выдано|выбыло|received|receipts|issued|issues"
)
_STAGE = re.compile(rf"(?:\w+(?:ий|ый|е|\.) ?)?(?:{_BALANCE})|(?:{_MOVEMENT})\b", re.IGNORECASE)
_STOCK = re.compile(_BALANCE, re.IGNORECASE)
_OPENING = re.compile(
    r"поч(?:ат|\b)|нач(?:ал|\b)|вхідн|входящ|opening|beginning|start|мінім|миним|незниж|min", re.IGNORECASE
)
_ACCOUNTS = re.compile(r"сальдо|на кінець|на конец|кінцев|конечн|closing|ending", re.IGNORECASE)
_MONEY = re.compile(r"сум|грн|варт|стоим|ціна|цена|amount|value|cost|uah", re.IGNORECASE)


def is_stage(title: str) -> bool:
    return len(title) < 80 and bool(_STAGE.match(title))


def is_closing_quantity(title: str) -> bool:
    """Tells whether a column's title may name the closing stock. If several do, the caller takes the last."""
    return bool(_STOCK.search(title)) and not (_OPENING.search(title) or _MONEY.search(title))


def is_from_accounts(title: str) -> bool:
    """A storekeeper writes «Залишок». Accounts say which end of the period they mean."""
    return bool(_ACCOUNTS.search(title))
