"""What every chart shares: its look, its table, and text that stays text."""

import html
import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from django.utils.safestring import SafeString

from apps.core import formats

INK, QUIET, GRID, WASH = "#14212f", "#526070", "#e6eaef", "#d5dde6"
GOOD, WARN, BAD = "#17663a", "#b37700", "#a8231b"
STATUS = {"good": GOOD, "warn": WARN, "bad": BAD, "": INK}
Json = dict[str, Any]


@dataclass(frozen=True)
class Chart:
    """A chart for the template analysis/chart.html. `rows` repeat the picture as a table of text."""

    title: str
    note: str
    traces: list[Json]
    layout: Json
    headings: list[str]
    rows: list[list[str]]
    height: int = 320
    # Where each row leads, if anywhere.
    links: list[str] = field(default_factory=list)

    @property
    def table_body(self) -> SafeString:
        """A template's loop takes several times as long over a dashboard's hundreds of cells."""
        written = []
        for row, link in zip(self.rows, self.links or [""] * len(self.rows), strict=True):
            name, *cells = (html.escape(str(cell)) for cell in row)
            heading = f'<a href="{html.escape(link)}">{name}</a>' if link else name
            figures = "".join(f'<td class="n">{cell}</td>' for cell in cells)
            written.append(f'<tr><th scope="row">{heading}</th>{figures}</tr>')
        return SafeString("".join(written))

    @property
    def figure(self) -> Json:
        axis = {"gridcolor": GRID, "zerolinecolor": WASH, "automargin": True, "fixedrange": True}
        layout: Json = {
            "font": {"family": "Hotovnist Sans, system-ui, sans-serif", "size": 12, "color": INK},
            "margin": {"l": 8, "r": 12, "t": 12, "b": 8},
            "separators": ",\u00a0" if formats.is_ukrainian() else ".,",
            "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom"},
            "hovermode": "closest",
            "dragmode": False,
        } | self.layout
        for name in ("xaxis", "yaxis"):
            layout[name] = axis | {"exponentformat": "none", "separatethousands": True} | layout.get(name, {})
        return {"data": self.traces, "layout": layout}


def plain(text: object, limit: int = 200) -> str:
    """Plotly reads some markup in labels, so anything that a person typed goes through here."""
    whole = str(text)
    return html.escape(whole if len(whole) <= limit else whole[: limit - 1] + "…", quote=False).replace(
        "%{", "%\u200b{"
    )


def values(numbers: Any) -> list[float | None]:
    """JSON has no infinity; a gap is the honest way to draw one."""
    return [float(f"{x:.7g}") if math.isfinite(x) else None for x in np.asarray(numbers, np.float64).tolist()]


def titled(text: str, **axis: Any) -> Json:
    return {"title": {"text": plain(text), "standoff": 8, "font": {"size": 12, "color": QUIET}}, **axis}


def curve(name: str, x: Any, y: Any, colour: str = INK, dash: str = "solid", **trace: Any) -> Json:
    line = {"color": colour, "width": 2, "dash": dash}
    return {
        "type": "scatter",
        "mode": "lines",
        "name": plain(name, 40),
        "x": values(x),
        "y": values(y),
        "line": line,
        **trace,
    }


def points(name: str, x: Any, y: Any, colour: Any = INK, symbol: Any = "circle", size: int = 10, **trace: Any) -> Json:
    marker = {"color": colour, "symbol": symbol, "size": size}
    return {
        "type": "scatter",
        "mode": "markers",
        "name": plain(name, 40),
        "x": values(x),
        "y": values(y),
        "marker": marker,
        **trace,
    }


def level_label(text: str, level: float, colour: str, side: str = "left", above: bool = True) -> Json:
    """An annotation that names a horizontal line, in place of a legend."""
    return {
        "text": plain(text),
        "font": {"color": colour},
        "showarrow": False,
        "xref": "paper",
        "x": 0 if side == "left" else 1,
        "xanchor": side,
        "y": level,
        "yanchor": "bottom" if above else "top",
    }


class Estimate(NamedTuple):
    label: str
    value: float
    low: float
    high: float
    colour: str = INK


def estimates(name: str, rows: list[Estimate], axis: str, digits: int = 0) -> tuple[Json, Json, int]:
    """Trace, layout and height for values with intervals, one a row. Labels stand above the rows, to fit a phone.

    With `digits`, each value is written under its point, to that many significant digits.
    """
    labels, value, low, high, colours = zip(*rows, strict=True)
    middle = np.array(value)
    error = {"array": values(high - middle), "arrayminus": values(middle - low), "color": INK, "thickness": 1.5}
    hover = ["{}<br>{} ({} … {})".format(plain(row.label, 45), *map(formats.figure, row[1:4])) for row in rows]
    trace = points(name, value, range(len(rows)), list(colours), error_x=error, hovertext=hover, hoverinfo="text")
    if digits:
        written = [formats.figure(each, digits) for each in value]
        trace |= {"mode": "markers+text", "text": written, "textposition": "bottom center", "cliponaxis": False}
    above = {"xref": "paper", "x": 0, "xanchor": "left", "yanchor": "bottom", "yshift": 7, "showarrow": False}
    layout = {
        "xaxis": titled(axis, rangemode="tozero"),
        "yaxis": {"visible": False, "range": [len(rows) - 0.6, -0.75]},
        "annotations": [above | {"y": index, "text": plain(label, 48)} for index, label in enumerate(labels)],
    }
    return trace, layout, 105 + (52 if digits else 44) * len(rows)
