"""Window availability curves as a picture."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from graphrel.drafts import draft_of
from graphrel.errors import InputError, require_extra
from graphrel.result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FORMATS = (".svg", ".png")
# Okabe and Ito's colours, with a marker each, for colour-blind readers and for printers.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
_MARKERS = "os^Dv*"
_MOST_MARKERS = 40


def check_plot_path(path: Path) -> None:
    """Refuse before the work what would fail after it."""
    if path.suffix.lower() not in _FORMATS:
        raise InputError(f"Cannot draw {path}. Give a name that ends in {' or '.join(_FORMATS)}.")
    if not path.parent.is_dir():
        raise InputError(f"Cannot write {path}: there is no folder {path.parent}.")
    require_extra("matplotlib", extra="plot", package="matplotlib", purpose="--plot")


def plot_curves(path: Path, title: str, curves: Mapping[str, Result]) -> None:
    """Draw each labelled curve twice: as it is, and its shortfall on a scale that shows nines."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator, PercentFormatter

    # The salt and the missing date make the same curves give the same file.
    with rc_context({"text.parse_math": False, "svg.fonttype": "none", "svg.hashsalt": "graphrel"}):
        figure = Figure(figsize=(10, 4.4), layout="constrained")
        figure.suptitle(title, wrap=True)
        served, failed = figure.subplots(1, 2)
        served.set_title("Some attempt succeeds")
        failed.set_title("Every attempt fails")
        for number, (label, result) in enumerate(curves.items()):
            _draw(served, failed, number, label, result)
        first = next(iter(curves.values()))
        if (target := first.options["target_availability"]) is not None:
            label = f"target, met with a window of {first.details['target_window']:,}"
            served.axhline(target, color="0.3", linestyle="--", linewidth=1, label=label)
            if target < 1:
                failed.axhline(1 - target, color="0.3", linestyle="--", linewidth=1)
        served.yaxis.set_major_formatter(PercentFormatter(xmax=1))
        _use_log_scale(failed)
        for axes in (served, failed):
            axes.set_xlabel("Window: retries after the first attempt")
            axes.xaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5], integer=True))
            axes.grid(color="0.9")
            axes.spines[["top", "right"]].set_visible(False)
        figure.legend(loc="outside lower center", ncols=3, frameon=False)
        with draft_of(path) as draft:
            figure.savefig(draft, format=path.suffix[1:].lower(), dpi=150, metadata={"Date": None})


def _draw(served: "Axes", failed: "Axes", number: int, label: str, result: Result) -> None:
    details, colour = result.details, _COLOURS[number % len(_COLOURS)]
    windows = np.arange(len(details["availability"]))
    if "confidence" in details:
        label += f"\nsimulated, with its {details['confidence']:.0%} confidence band"
        lower, upper = (np.array(details[f"availability_{end}"]) for end in ("lower", "upper"))
        served.fill_between(windows, lower, upper, color=colour, alpha=0.2, linewidth=0)
        least = np.maximum(1 - upper, 1e-30)  # a log scale has no 0
        failed.fill_between(windows, least, 1 - lower, color=colour, alpha=0.2, linewidth=0)
        failed.plot(1 - lower, linewidth=0)  # keeps the band's top in view
    marker = _MARKERS[number % len(_MARKERS)]
    every = len(windows) // _MOST_MARKERS + 1
    for axes, figures, name in [
        (served, details["availability"], label),
        (failed, details["unavailability"], None),
    ]:
        axes.plot(figures, color=colour, marker=marker, markersize=3.5, markevery=every, label=name)


def _use_log_scale(axes: "Axes") -> None:
    """Fitted to the lines, so that a band that reaches down to 0 runs off the bottom."""
    chances = np.concatenate([np.asarray(line.get_ydata()) for line in axes.lines])
    if not (chances := chances[chances > 0]).size:
        return
    axes.set_yscale("log", nonpositive="mask")
    axes.set_ylim(chances.min() / 1.5, chances.max() * 1.5)
    axes.yaxis.set_major_formatter("{x:.3g}")
    axes.yaxis.set_minor_formatter("{x:.3g}" if chances.max() < 5 * chances.min() else "")
