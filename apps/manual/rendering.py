"""Turns a file under docs/ into a page, whose links and pictures lead into the product instead of the repository."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from urllib.parse import unquote, urlsplit

from django.urls import reverse
from django.utils.safestring import SafeString, mark_safe
from markdown_it import MarkdownIt
from markdown_it.token import Token

from .contents import FOLDER, name_of, page_names, source

ATTACHMENTS = {".png", ".jpg", ".webp", ".xlsx", ".csv"}
# In the repository, a link into the product leads to a server on the reader's own computer.
OWN_SERVER = "http://127.0.0.1:8000/"
MARKDOWN = MarkdownIt("commonmark", {"html": False}).enable("table")


@dataclass(frozen=True)
class Heading:
    level: int
    text: str
    anchor: str


@dataclass(frozen=True)
class Page:
    title: str
    language: str
    sections: list[Heading]
    html: SafeString


def _parsed(path: Path) -> list[Token]:
    return MARKDOWN.parse(path.read_text("utf-8"))


def _text(inline: Token) -> str:
    return "".join(child.content for child in inline.children or ())


@cache
def headings(path: Path) -> list[Heading]:
    """The anchors are made as GitHub makes them, so that one link works both there and here."""
    tokens = _parsed(path)
    found = []
    seen: list[str] = []
    for index, token in enumerate(tokens):
        if token.type == "heading_open":
            text = _text(tokens[index + 1])
            anchor = re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-")
            found.append(
                Heading(int(token.tag[1]), text, f"{anchor}-{seen.count(anchor)}" if anchor in seen else anchor)
            )
            seen.append(anchor)
    return found


def _english_anchors(path: Path) -> dict[str, str]:
    """A translation has the same headings in the same order. It takes the English anchors, so one link serves both."""
    english = headings(source(name_of(path), "en"))
    return {own.anchor: theirs.anchor for own, theirs in zip(headings(path), english, strict=False)}


def _references(tokens: list[Token]) -> Iterator[tuple[Token, str]]:
    """Each link and picture, with the attribute that holds its address."""
    for token in tokens:
        for child in token.children or ():
            if attribute := {"link_open": "href", "image": "src"}.get(child.type):
                yield child, attribute


def _target(path: Path, address: str) -> Path | None:
    """The file under docs/ that an address on this page leads to."""
    parts = urlsplit(address)
    target = (path.parent / unquote(parts.path)).resolve() if parts.path else path
    return target if not parts.scheme and target.is_relative_to(FOLDER) and target.is_file() else None


def _address(path: Path, address: str) -> str | None:
    if address.startswith(OWN_SERVER):
        return reverse("home") + address.removeprefix(OWN_SERVER)
    target = _target(path, address)
    if target and target.suffix in ATTACHMENTS:
        return reverse("manual_file", args=[target.relative_to(FOLDER).as_posix()])
    if target and name_of(target) in page_names():
        anchor = _english_anchors(target).get(unquote(urlsplit(address).fragment))
        return reverse("manual_page", args=[name_of(target)]) + (f"#{anchor}" if anchor else "")
    return None


def _redirect(path: Path, tokens: list[Token]) -> None:
    """A link out of the manual keeps only its words, because the network may be closed."""
    for token, attribute in _references(tokens):
        if address := _address(path, str(token.attrs.pop(attribute))):
            token.attrs[attribute] = address


def _label_cells(tokens: list[Token]) -> None:
    """On a phone each row becomes a card, and a cell shows the heading of its column."""
    labels: list[str] = []
    column = 0
    for index, token in enumerate(tokens):
        if token.type == "table_open":
            labels = []
        elif token.type == "th_open":
            labels.append(_text(tokens[index + 1]))
        elif token.type == "tr_open":
            column = 0
        elif token.type == "td_open":
            token.attrs["data-label"] = labels[column]
            column += 1


@cache
def page(name: str, language: str) -> Page:
    path = source(name, language)
    anchors = _english_anchors(path)
    found = [Heading(each.level, each.text, anchors.get(each.anchor, each.anchor)) for each in headings(path)]
    # The product has its own language switch.
    tokens = MARKDOWN.parse(re.sub(r"(?m)^\[(Українською|English)\]\(\S+\)$", "", path.read_text("utf-8")))
    for token, heading in zip((each for each in tokens if each.type == "heading_open"), found, strict=True):
        token.attrs["id"] = heading.anchor
    _redirect(path, tokens)
    _label_cells(tokens)
    # The first three tokens are the title, which the template shows above the list of sections.
    html = MARKDOWN.renderer.render(tokens[3:], MARKDOWN.options, {})
    # Whatever may scroll sideways must be within reach of the keyboard.
    html = html.replace("<table>", '<div class="table" tabindex="0"><table>').replace("</table>", "</table></div>")
    html = html.replace("<pre>", '<pre tabindex="0">')
    written_in = "en" if path == source(name, "en") else language
    return Page(found[0].text, written_in, [each for each in found if each.level == 2], mark_safe(html))


@cache
def attachments() -> dict[str, Path]:
    """The pictures and workbooks that the listed pages refer to. No other file is served."""
    paths = {source(name, language) for name in page_names() for language in ("en", "uk")}
    targets = (_target(path, str(token.attrs[key])) for path in paths for token, key in _references(_parsed(path)))
    return {each.relative_to(FOLDER).as_posix(): each for each in targets if each and each.suffix in ATTACHMENTS}
