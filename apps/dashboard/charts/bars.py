"""Horizontal bars with their labels above them, to fit a phone."""

from typing import Any

from apps.analysis.charts.base import Json, plain, titled, values

BLUE, AMBER, GREY = "#3d6591", "#d99a1c", "#aab5c2"


def bars(name: str, lengths: Any, colour: Any, links: list[str], shape: str = "") -> Json:
    marker = {"color": colour, "pattern": {"shape": shape, "fillmode": "overlay", "size": 6, "fgcolor": "#fff"}}
    return {
        "type": "bar",
        "orientation": "h",
        "name": plain(name),
        "x": values(lengths),
        "y": list(range(len(links))),
        "width": 0.36,
        "marker": marker,
        "customdata": links,
        "hoverinfo": "x+name",
        "hoverlabel": {"namelength": -1},
    }


def frame(labels: list[str], title: str, **axis: Any) -> tuple[Json, int]:
    """Returns the layout and the height of a chart of stacked horizontal bars."""
    above = {"xref": "paper", "x": 0, "xanchor": "left", "yanchor": "bottom", "showarrow": False}
    layout = {
        "barmode": "stack",
        "showlegend": True,
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "traceorder": "normal"},
        "xaxis": titled(title, rangemode="tozero", **axis),
        "yaxis": {"visible": False, "range": [len(labels) - 0.6, -0.8]},
        "annotations": [above | {"y": index - 0.18, "text": plain(label, 46)} for index, label in enumerate(labels)],
    }
    return layout, 140 + 38 * len(labels)
