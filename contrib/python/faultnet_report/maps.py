"""Maps of faults in three dimensions."""
from typing import Any, Optional

import numpy as np
from matplotlib.figure import Figure
from matplotlib.tri import Triangulation

from faultnet import Array, Run

from .axes import SEISMIC, is_one_rupture, length_unit, panels, speed_unit, time_unit
from .profiles import History, main_fault

MOST_FAULTS = 4


class FaultMap:
    """The active part of a fault, seen along its mean normal."""

    def __init__(self, history: History) -> None:
        points = history.points
        active = points[history.active_nodes()]
        normal = np.linalg.svd(active - active.mean(axis=0), full_matrices=False)[2][-1]
        if abs(normal[2]) > 0.99:
            axes, names = np.eye(3)[:2], ("x", "y")
        else:
            strike = np.cross([0, 0, 1], normal) / np.hypot(*normal[:2])
            dip = np.cross(normal, strike)
            axes = np.array([strike * np.sign(strike[np.abs(strike).argmax()]), -dip * np.sign(dip[2])])
            names = ("along strike", "depth" if abs(normal[2]) < 0.01 else "down dip")
        lower, upper = (active @ axes.T).min(axis=0), (active @ axes.T).max(axis=0)
        plane = points @ axes.T
        margin = 0.02 * (upper - lower).max()
        inside = np.flatnonzero(np.all((plane >= lower - margin) & (plane <= upper + margin), axis=1))
        # The arms of a junction each have a node in the same place.
        self.nodes = inside[np.unique(np.round(plane[inside] / margin, 6), axis=0, return_index=True)[1]]
        self.unit = length_unit(plane[self.nodes])
        self.mesh = Triangulation(*(plane[self.nodes] / self.unit.size).T)
        self.names = names
        self.aspect = float(np.clip((upper - lower)[1] / (upper - lower)[0], 0.15, 1.2))

    def draw(self, axes: Any, values: Array, title: str, **colours: Any) -> Any:
        """Where a value is NaN, the map stays blank."""
        own = values[self.nodes]
        self.mesh.set_mask(np.isnan(own)[self.mesh.triangles].any(axis=1))
        filled = np.where(np.isnan(own), np.nanmin(own) if np.isfinite(own).any() else 0, own)
        shown = Triangulation(
            self.mesh.x, self.mesh.y, self.mesh.get_masked_triangles() if not self.mesh.mask.all() else None
        )
        image = axes.tripcolor(shown, filled, shading="gouraud", **colours)
        axes.set(
            aspect="equal", title=title, xlabel=self.unit.label(self.names[0]), ylabel=self.unit.label(self.names[1])
        )
        axes.set_xlim(self.mesh.x.min(), self.mesh.x.max())
        axes.set_ylim(sorted([self.mesh.y.min(), self.mesh.y.max()], reverse=self.names[1] != "y"))
        return image

    def contour(self, axes: Any, values: Array) -> None:
        """Of the values that were drawn last."""
        own = values[self.nodes]
        if not self.mesh.mask.all() and np.nanmax(own) > np.nanmin(own):
            filled = np.where(np.isnan(own), np.nanmin(own), own)
            axes.clabel(axes.tricontour(self.mesh, filled, 12, colors="white", linewidths=0.6), fontsize=6)


def _rupture_fields(run: Run, name: str, history: History, onset: float, end: float) -> tuple[Array, Array]:
    """The rupture times and peak slip rates: those of ruptures.csv, which has seen every step, or else the samples'."""
    table = run.ruptures
    times, peaks = np.full(len(history.points), np.nan), np.zeros(len(history.points))
    if table:
        lead = (end - onset) / 10
        rows = np.flatnonzero(
            (table["fault"] == name) & (table["rupture_time"] >= onset - lead) & (table["rupture_time"] <= end)
        )
        size = np.abs(history.points).max()
        numbers = {tuple(point): node for node, point in enumerate(np.round(history.points / size, 7))}
        for row, point in zip(rows, np.round(np.column_stack([table[axis][rows] for axis in "xyz"]) / size, 7)):
            if tuple(point) in numbers:
                times[numbers[tuple(point)]] = table["rupture_time"][row]
                peaks[numbers[tuple(point)]] = table["peak_slip_rate"][row]
        if len(rows):
            return times, peaks
    first, last = np.searchsorted(history.time, [onset, end], side="right")
    rows = np.arange(max(first - 1, 0), min(last + 1, len(history.time)))
    rates = np.log(np.maximum(history.slip_rate[rows], 1e-30) / SEISMIC)
    after, nodes = np.argmax(rates > 0, axis=0), np.arange(rates.shape[1])
    before = np.maximum(after - 1, 0)
    share = rates[after, nodes] / np.maximum(rates[after, nodes] - rates[before, nodes], 1e-30)
    times = history.time[rows][after] - np.clip(share, 0, 1) * (history.time[rows][after] - history.time[rows][before])
    return np.where(rates.max(axis=0) > 0, np.maximum(times, onset), np.nan), history.slip_rate[rows].max(axis=0)


def _last_large_event(run: Run, name: str) -> Optional[int]:
    """Later events depend less on how the run was started."""
    own = np.flatnonzero(run.events["fault"] == name) if run.events else np.empty(0, int)
    return int(own[run.events["moment"][own] >= 0.7 * run.events["moment"][own].max()][-1]) if len(own) else None


def _slip_at(history: History, time: float, side: Any) -> Array:
    row = np.searchsorted(history.time, time, side=side) - (side == "right")
    return np.asarray(history.slip[np.clip(row, 0, len(history.time) - 1)], dtype=float)


def _snapshots(figure: Figure, all_axes: Any, view: FaultMap, history: History, rows: Array, onset: float) -> None:
    speed, clock = speed_unit(history.slip_rate[rows]), time_unit(history.time[rows] - onset)
    top = np.percentile(history.slip_rate[rows][:, view.nodes].max(axis=0), 95) / speed.size
    for axes, row in zip(all_axes, rows):
        title = f"{clock.text(history.time[row] - onset)} after the onset"
        image = view.draw(axes, history.slip_rate[row] / speed.size, title, cmap="inferno", vmin=0, vmax=top)
    figure.colorbar(image, ax=all_axes, label=speed.label("slip rate"), extend="max", shrink=0.9, aspect=10)


def rupture_maps(run: Run, histories: dict[str, History]) -> Optional[Figure]:
    """An earthquake on each of the faults that slip most: its front, slip and slip rate. Or else all of their slip."""
    solid = {name: history for name, history in histories.items() if history.points.shape[1] == 3 and len(history.time)}
    names = sorted(solid, key=lambda name: -float(solid[name].slip.max()))[:MOST_FAULTS]
    if not names:
        return None
    views = [FaultMap(solid[name]) for name in names]
    events = [_last_large_event(run, name) for name in names]
    heights = [(1.3 + 2.8 * view.aspect) * (1 if event is None else 2.1) for view, event in zip(views, events)]
    figure = Figure(figsize=(11, sum(heights) + 0.3 * len(names)), layout="constrained")
    parts = figure.subfigures(len(names), 1, squeeze=False, height_ratios=heights).ravel()
    for part, name, view, event in zip(parts, names, views, events):
        history = solid[name]
        if event is None:
            part.suptitle(f"Fault {name}")
            slip, rate = history.slip[-1], history.slip_rate[-1]
            fields = [
                (slip, length_unit(slip), "slip", "viridis"),
                (rate, speed_unit(rate), "last slip rate", "inferno"),
            ]
            all_axes = part.subplots(1, 2)
        else:
            onset, end = run.events["onset"][event], run.events["end"][event]
            start = time_unit(run.events["end"]).text(onset, 5)
            part.suptitle(
                f"Fault {name}: event {event + 1}, of magnitude {run.events['magnitude'][event]:.2f}, at {start}"
            )
            times, peaks = _rupture_fields(run, name, history, onset, end)
            slip = _slip_at(history, end, "left") - _slip_at(history, onset, "right")
            fields = [
                (times - onset, time_unit(times - onset), "rupture time", "cividis"),
                (slip, length_unit(slip), "slip", "viridis"),
                (peaks, speed_unit(peaks), "peak slip rate", "inferno"),
            ]
            above, below = part.subfigures(2, 1, height_ratios=[1.2, 1])
            all_axes = above.subplots(1, 3, sharey=True)
            # By the share of the nodes that the front has reached.
            moments = np.nanpercentile(times, [25, 55, 85]) if np.isfinite(times).any() else np.linspace(onset, end, 3)
            rows = np.minimum(np.searchsorted(history.time, moments), len(history.time) - 1)
            _snapshots(below, below.subplots(1, 3, sharey=True), view, history, rows, onset)
        for axes, (values, unit, title, colours) in zip(all_axes, fields):
            image = view.draw(axes, values / unit.size, "", cmap=colours)
            axes.figure.colorbar(image, ax=axes, label=unit.label(title), location="top", shrink=0.9)
            if title == "rupture time":
                view.contour(axes, values / unit.size)
    return figure


def cycle_maps(run: Run, histories: dict[str, History]) -> Optional[Figure]:
    """The slip rate from one large event to the next: afterslip, creep, nucleation and rupture."""
    name = main_fault(histories)
    if name is None or histories[name].points.shape[1] < 3 or is_one_rupture(run):
        return None
    history, event = histories[name], _last_large_event(run, name)
    if event is None:
        return None
    onset, end = run.events["onset"][event], run.events["end"][event]
    earlier = run.events["end"][(run.events["fault"] == name) & (run.events["end"] < onset)].max(initial=0)
    moments = [*(earlier + (onset - earlier) * np.array([1e-3, 0.3, 0.9])), onset]
    rows = list(np.maximum(np.searchsorted(history.time, moments) - 1, 0))
    during = np.flatnonzero((history.time >= onset) & (history.time <= end))
    rows += [during[len(during) // 2]] if len(during) else []
    rows += [min(np.searchsorted(history.time, end), len(history.time) - 1)]
    view = FaultMap(history)
    rates = np.log10(np.maximum(history.slip_rate[rows], 1e-30))
    figure, all_axes = panels(2, 3, 1.6 + 5 * view.aspect, sharex=True, sharey=True)
    limits = {"vmin": max(np.percentile(rates[:, view.nodes], 5), rates.max() - 13), "vmax": rates.max()}
    for axes, row, values in zip(all_axes, rows, rates):
        lead = history.time[row] - onset
        title = f"{time_unit(lead).text(abs(lead))} {'before' if lead < 0 else 'after'} event {event + 1}"
        image = view.draw(axes, values, title, cmap="inferno", **limits)
        axes.label_outer()
    figure.colorbar(image, ax=all_axes, label="log10 slip rate (m/s)", extend="min", shrink=0.8)
    return figure
