"""The curve of what money buys, in Matplotlib."""

from typing import TYPE_CHECKING

from rotable.report.curves import mark_text, picture
from rotable.results.plan_result import PlanResult

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_COLOUR = {"plan": "#14608c", "fcfs": "#6f7b87", "today": "#b45309"}
_MARKER = {"plan": "o", "fcfs": "s", "today": "D"}


def plot_curve(result: PlanResult, ax: "Axes | None" = None) -> "Axes":
    """Draw on `ax`, or on a new figure."""
    found = picture(result)
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(figsize=(7.5, 4.2), layout="constrained")[1]
    for curve in found.curves:
        ax.plot(
            [point.cost for point in curve.points],
            [found.indicator.on_curve(point) for point in curve.points],
            "--" if curve.style == "fcfs" else "-",
            color=_COLOUR[curve.style],
            linewidth=2,
            label=curve.name,
        )
    for mark in found.marks:
        ax.plot(
            mark.cost,
            mark.level,
            _MARKER[mark.style],
            color=_COLOUR[mark.style],
            markersize=9,
            markeredgecolor="white",
            clip_on=False,
            zorder=4 if mark is found.marks[0] else 3,
            label=f"{mark.name}: {mark_text(result, mark, result.fleet.currency)}",
        )
    for side, scale in ((ax.xaxis, found.x), (ax.yaxis, found.y)):
        side.set_ticks(*zip(*scale.ticks, strict=True))
        side.set_label_text(scale.title)
    ax.set(xlim=(found.x.low, found.x.high), ylim=(found.y.low, found.y.high))
    ax.grid(axis="y", color="#e3e7eb")
    ax.spines[["top", "right"]].set_visible(False)
    legend = ax.legend(loc="best", frameon=False)
    # The currency is the user's text, and Matplotlib reads what stands between two $ as TeX.
    for text in (ax.xaxis.label, *legend.get_texts()):
        text.set(parse_math=False, usetex=False)
    return ax
