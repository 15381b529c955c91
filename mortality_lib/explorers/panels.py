"""Marks on fixed axes, put together as a Vega-Lite specification."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import cycle
from typing import Any

import numpy as np

from mortality_lib.explorers.marks import Mark
from mortality_lib.explorers.pictures import Spec
from mortality_lib.plots.style import COLOURS, GREY, log_steps

# A legend's symbols share one size, which suits a stroke, so the others are smaller paths.
_SYMBOLS = {
    "stroke": "stroke",
    "circle": "M-.45,0a.45,.45 0 1,0 .9,0a.45,.45 0 1,0 -.9,0Z",
    "square": "M-.7,-.7h1.4v1.4h-1.4Z",
}


@dataclass(frozen=True)
class Axis:
    """An axis that stays still while the sliders move.

    Parameters
    ----------
    title
        What it measures, with the unit.
    limits
        The lowest and the highest value, or a list of names for an axis of categories.
    log
        Whether the scale is logarithmic.
    format
        A d3 number format for the labels: ``"d"`` for years, ``".0%"`` for shares.
    ticks
        Where to put the labels.
    """

    title: str
    limits: Sequence[Any]
    log: bool = False
    format: str = ",~f"
    ticks: Sequence[float] | None = None

    def __post_init__(self) -> None:
        if self.is_categorical:
            return
        if len(self.limits) != 2 or not self.limits[0] < self.limits[1]:
            raise ValueError(f"the limits of {self.title!r} must be (low, high): {self.limits}")
        if self.log and self.limits[0] <= 0:
            raise ValueError(f"{self.title!r} is logarithmic, so its limits must be positive")

    @property
    def is_categorical(self) -> bool:
        """Whether the axis holds names and not numbers."""
        return len(self.limits) > 0 and isinstance(self.limits[0], str)

    def encode(self, column: str) -> dict[str, Any]:
        """Return the Vega-Lite channel that puts a column on this axis."""
        channel = {"field": column, "title": self.title or None}
        if self.is_categorical:
            return channel | {
                "type": "nominal",
                "scale": {"domain": list(self.limits), "padding": 0.2},
            }
        low, high = map(float, self.limits)
        scale: dict[str, Any] = {"domain": [low, high], "nice": False}
        scale |= {"type": "log"} if self.log else {"zero": False}
        axis: dict[str, Any] = {"format": self.format, "tickCount": 6}
        if self.ticks is not None:
            axis["values"] = [float(tick) for tick in self.ticks]
        elif self.log:
            powers = 10.0 ** np.arange(np.floor(np.log10(low)), np.log10(high) + 1)
            ticks = [float(f"{t:.3g}") for t in np.outer(powers, log_steps(low, high)).flat]
            axis = {"format": self.format, "values": [t for t in ticks if low <= t <= high]}
            if self.format == Axis.format:
                axis["format"] = ",.12~r"
        return channel | {"type": "quantitative", "scale": scale, "axis": axis}


def panel(*marks: Mark, x: Axis, y: Axis, title: str = "", height: int = 260) -> Spec:
    """Draw marks on one pair of axes, later ones on top, with a legend of their labels.

    Examples
    --------
    >>> from mortality_lib.explorers import line
    >>> chart = panel(
    ...     line("law", "age", "mu", label="Gompertz"),
    ...     x=Axis("Age (years)", (80, 110)),
    ...     y=Axis("Hazard (per year)", (0.01, 2), log=True),
    ... )
    >>> len(chart["layer"])
    1
    """
    spare = cycle([c for c in COLOURS if c not in {mark.colour for mark in marks}] or COLOURS)
    labelled: dict[str, Mark] = {}
    for mark in marks:
        if mark.label:
            labelled.setdefault(mark.label, mark)
    colours = {label: mark.colour or next(spare) for label, mark in labelled.items()}
    layers = []
    for mark in marks:
        layer = _layer(mark, {"x": x, "y": y})
        if mark.label:
            layer["encoding"]["color"] = {
                "datum": mark.label,
                "type": "nominal",
                "scale": {"domain": list(colours), "range": list(colours.values())},
                "legend": _legend(labelled),
            }
        elif mark.shading:
            layer["encoding"]["fill"] = mark.shading
        else:
            layer["mark"]["color"] = mark.colour or GREY
        layers.append(layer)
    drawn = [[mark.table, column] for mark in marks for column in mark.columns.values()]
    spec = {"layer": layers, "height": height, "usermeta": {"columns": drawn}}
    return spec | ({"title": title} if title else {})


def _layer(mark: Mark, axes: dict[str, Axis]) -> dict[str, Any]:
    style = {"clip": True, **mark.style}
    encoding: dict[str, Any] = {}
    formulas: dict[str, str] = {}
    for channel, column in mark.columns.items():
        axis = axes.get(channel[0])
        if axis is None:
            encoding[channel] = {"field": column, "type": "nominal"}
            continue
        value = f"datum[{json.dumps(column)}]"
        if axis.log:  # Zero has no place on a log scale: put it just out of sight.
            value = f"isValid({value}) ? max({value}, {axis.limits[0] / 1e3}) : null"
        formulas[f"_{channel}"] = value
        is_end = channel.endswith("2")
        encoding[channel] = {"field": f"_{channel}"} if is_end else axis.encode(f"_{channel}")

    if style["type"] in ("bar", "rect"):
        sizes = {"x": style.pop("width", 0.8), "y": style.pop("height", None)}
        for channel, axis in axes.items():
            if axis.is_categorical:
                continue
            if style["type"] == "bar" and (channel == "y" or axes["y"].is_categorical):
                formulas[f"_{channel}2"] = str(axis.limits[0] if axis.log else 0)
            else:
                centre, half = formulas[f"_{channel}"], sizes[channel] / 2
                formulas[f"_{channel}"] = f"({centre}) - {half}"
                formulas[f"_{channel}2"] = f"({centre}) + {half}"
            encoding[f"{channel}2"] = {"field": f"_{channel}2"}
        style["type"] = "rect"
    return {
        "data": {"name": mark.table},
        "transform": [{"calculate": formula, "as": name} for name, formula in formulas.items()],
        "mark": style,
        "encoding": encoding,
    }


def _legend(marks: dict[str, Mark]) -> dict[str, Any]:
    """A legend whose symbols look like their marks: dots, dashes or patches."""

    def by_label(values: list[Any]) -> dict[str, str]:
        return {"expr": f"{json.dumps(values)}[datum.index]"}

    styles = [mark.style for mark in marks.values()]
    return {
        "title": None,
        "columns": 2 if max(map(len, marks)) <= 20 else 1,
        "symbolType": by_label([_SYMBOLS[mark.symbol] for mark in marks.values()]),
        "symbolSize": 280,
        "symbolStrokeWidth": 2.2,
        "symbolDash": by_label([style.get("strokeDash", [1, 0]) for style in styles]),
        "symbolOpacity": by_label([max(style.get("opacity", 1), 0.3) for style in styles]),
    }
