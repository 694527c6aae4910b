"""Figures of the events as a whole."""
from typing import Any, Optional

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from faultnet import Array, Run, Table
from faultnet.pictures import read_last_faults

from .axes import length_unit, panels, time_unit
from .profiles import History

VTK_LINE = 3
MOST_NAMES = 30


def _marker_sizes(events: Table) -> Array:
    return np.asarray(6 + 140 * events["moment"] / max(events["moment"].max(), 1e-300))


def _segments(run: Run, histories: dict[str, History]) -> tuple[Array, Array]:
    """The pieces of faults in two dimensions, and their last slip."""
    piece = read_last_faults(run.directory)
    if piece and piece["types"][0] == VTK_LINE:
        ends = piece["connectivity"].reshape(-1, 2)
        return piece["points"][ends, :2], np.abs(piece["slip"][ends]).mean(axis=1)
    segments, slips = [np.empty((0, 2, 2))], [np.empty(0)]
    for history in histories.values():
        ends = np.column_stack([np.arange(len(history.points) - 1), np.arange(1, len(history.points))])
        lengths = np.linalg.norm(np.diff(history.points, axis=0), axis=1)
        # A fault in pieces has gaps, which are far longer than the cells beside them.
        ends = ends[lengths <= 8 * np.maximum(np.append(lengths[1:], 0), np.append(0, lengths[:-1]))]
        segments.append(history.points[ends])
        slips.append(history.slip[-1][ends].mean(axis=1))
    return np.concatenate(segments), np.concatenate(slips)


def _draw_plan(figure: Figure, plan: Any, run: Run, histories: dict[str, History]) -> bool:
    """From above, in three dimensions. Returns whether there was anything to draw."""
    if any(history.points.shape[1] == 3 for history in histories.values()):
        places = np.concatenate([history.points[:, :2] for history in histories.values()])
        slip = np.concatenate([history.slip[-1] for history in histories.values()])
        unit, order = length_unit(places), np.argsort(slip)
        image = plan.scatter(*(places[order] / unit.size).T, 6, slip[order] / length_unit(slip).size, linewidths=0)
    else:
        segments, slip = _segments(run, histories)
        if len(slip) == 0:
            return False
        unit = length_unit(segments)
        image = LineCollection(
            segments / unit.size, linewidths=3, capstyle="round", array=slip / length_unit(slip).size
        )
        plan.add_collection(image)
        plan.autoscale_view()
    figure.colorbar(image, ax=plan, label=length_unit(slip).label("slip at the end"))
    for name, history in histories.items() if len(histories) <= MOST_NAMES else ():
        middle = history.points[len(history.points) // 2, :2] / unit.size
        plan.annotate(
            name,
            middle,
            (0, 6),
            textcoords="offset points",
            ha="center",
            fontsize=7,
            bbox={"color": "white", "alpha": 0.7, "pad": 0.5},
        )
    if len(run.events.get("onset", [])):
        x, y = (run.events["hypocentre_" + axis] / unit.size for axis in "xy")
        plan.scatter(x, y, _marker_sizes(run.events), facecolors="none", edgecolors="C3", linewidths=0.7, zorder=3)
        plan.set_title("Circles are hypocentres, with areas by their moments")
    plan.set(xlabel=unit.label("x"), ylabel=unit.label("y"))
    plan.set_aspect("equal", adjustable="datalim")
    return True


def network(run: Run, histories: dict[str, History]) -> Optional[Figure]:
    """The faults in place with their slip and their hypocentres, over a chart of their events."""
    if len(run.faults) < 2 or run.parameters.get("Geometry/Model name", "").lower() == "layered blocks":
        return None
    n_rows = min(len(run.faults), MOST_NAMES)
    figure, (plan, chart) = panels(2, 1, 5.5 + 0.2 * n_rows, gridspec_kw={"height_ratios": [4, 1 + 0.2 * n_rows]})
    if not _draw_plan(figure, plan, run, {name: history for name, history in histories.items() if len(history.time)}):
        return None
    time = run.statistics["time"]
    clock = time_unit(time)
    if len(run.events.get("onset", [])):
        rows = [run.faults.index(fault) for fault in run.events["fault"]]
        chart.scatter(
            run.events["onset"] / clock.size,
            rows,
            _marker_sizes(run.events),
            color="C3",
            alpha=0.7,
            linewidths=0,
            clip_on=False,
        )
    stride = -(-len(run.faults) // n_rows)
    chart.set_yticks(range(0, len(run.faults), stride), run.faults[::stride])
    chart.set(xlabel=clock.label("time"), ylim=(len(run.faults) - 0.5, -0.5), title="Events")
    chart.set_xlim(time[0] / clock.size, time[-1] / clock.size if time[-1] > time[0] else None)
    return figure


def earthquakes(events: Table) -> tuple[Array, Array]:
    """The onsets and moments, with the events joined that overlap in time on several faults."""
    order = np.argsort(events["onset"])
    onsets = events["onset"][order]
    starts = np.flatnonzero(np.append(True, onsets[1:] > np.maximum.accumulate(events["end"][order])[:-1]))
    return onsets[starts], np.add.reduceat(events["moment"][order], starts)


def recurrence(run: Run) -> Optional[Figure]:
    """The times between earthquakes, their sizes in time, and size against frequency."""
    if len(run.events.get("onset", [])) < 3:
        return None
    onsets, moments = earthquakes(run.events)
    onsets, moments = onsets[moments > 0], moments[moments > 0]
    if len(onsets) < 3:
        return None
    is_solid = run.parameters.get("Dimension") == "3"
    sizes = (np.log10(moments) - 9.1) / 1.5 if is_solid else np.log10(moments)
    size_label = "moment magnitude" if is_solid else "log10 moment per length (N)"
    clock, pause = time_unit(onsets), time_unit(np.diff(onsets))
    figure, (intervals, in_time, frequency) = panels(1, 3, 3.1)
    intervals.plot(onsets[1:] / clock.size, np.diff(onsets) / pause.size, "o", markersize=3, clip_on=False)
    intervals.set(xlabel=clock.label("time"), ylabel=pause.label("time since the last"))
    intervals.set(
        ylim=(0, 1.1 * np.diff(onsets).max() / pause.size),
        title=f"Median interval: {pause.text(np.median(np.diff(onsets)), 4)}",
    )
    lowest = sizes.min() - max(0.3, 0.1 * np.ptp(sizes))
    in_time.vlines(onsets / clock.size, lowest, sizes, linewidth=0.6)
    in_time.plot(onsets / clock.size, sizes, "o", markersize=3)
    in_time.set(xlabel=clock.label("time"), ylabel=size_label, ylim=(lowest, sizes.max() + 0.2), title="Size")
    frequency.plot(np.sort(sizes)[::-1], np.log10(np.arange(1, len(sizes) + 1)), "o", markersize=3)
    frequency.set(xlabel=size_label, ylabel="log10 number of at least that size", title="Frequency")
    frequency.set_xlim(lowest, sizes.max() + 0.2)
    return figure
