"""Figures of fields along a fault, or along the middle line of one in three dimensions."""
from dataclasses import dataclass
from typing import Any, Optional

import numpy as np
from matplotlib.figure import Figure

from faultnet import Array, Run

from .axes import SEISMIC, Unit, is_one_rupture, length_unit, panels, speed_unit, stress_unit, time_unit

# The level lines of Graeser, Kornhuber and Podlesny, in m/s.
LEVELS = {1e-5: "green", 1e-4: "blue", 1e-3: "orange", 1e-2: "red"}
FIELDS_OF_ANY_FAULT = ("time", "points", "slip", "slip_rate", "shear_stress", "normal_stress", "state")
# Of a picture.
MOST_SAMPLES = 1500
# The coordinate of a fault that is not level. It starts at the top, and is drawn downwards.
DOWN_DIP = "distance along the fault"


@dataclass
class History:
    """One fault's samples, by time and node. Slip is a magnitude."""

    time: Array
    points: Array
    slip: Array
    slip_rate: Array

    def active_nodes(self) -> Array:
        """Those whose slip rate changes. A fault in a half-space has a long tail that is locked or driven."""
        is_active = np.ptp(self.slip_rate, axis=0) > 1e-3 * self.slip_rate.max(axis=0)
        return np.flatnonzero(is_active) if is_active.sum() > 2 else np.arange(len(self.points))

    def profile(self) -> tuple[Array, Array, str]:
        """The nodes of a line along the fault, their coordinates on it, and what those are."""
        if self.points.shape[1] == 3:
            active = self.active_nodes()
            spread = np.ptp(self.points[active], axis=0)
            along, across = np.argsort(spread)[:0:-1]
            heights = self.points[active, across]
            # The line passes where the fault has slipped fastest, on the whole.
            offset = np.abs(heights - np.average(heights, weights=self.slip_rate[:, active].max(axis=0) + 1e-100))
            spacing = np.sqrt(spread[along] * spread[across] / len(active))
            nodes = active[np.abs(heights - heights[offset.argmin()]) <= 0.45 * spacing]
            nodes = nodes[np.argsort(self.points[nodes, along])]
            return nodes, self.points[nodes, along], "xyz"[along]
        spread = np.ptp(self.points, axis=0)
        if spread[1] < 0.05 * spread[0]:
            nodes = np.argsort(self.points[:, 0])
            return nodes, self.points[nodes, 0], "x"
        nodes = np.arange(len(self.points))[:: 1 if self.points[0, 1] > self.points[-1, 1] else -1]
        steps = np.linalg.norm(np.diff(self.points[nodes], axis=0), axis=1)
        return nodes, np.concatenate([[0], np.cumsum(steps)]), DOWN_DIP


def histories_of(run: Run) -> dict[str, History]:
    histories = {}
    for name, fields in run.history.items():
        slip = fields.read("slip")
        slip = np.abs(slip) if slip.ndim == 2 else np.linalg.norm(slip, axis=2)
        histories[name] = History(fields["time"], fields["points"], slip, fields.read("slip_rate"))
    return histories


def main_fault(histories: dict[str, History]) -> Optional[str]:
    """The one that has slipped most, if there are samples enough to draw."""
    name = max(histories, key=lambda name: float(histories[name].slip.max(initial=0)), default=None)
    return name if name is not None and len(histories[name].time) > 2 else None


def _active_profile(history: History) -> tuple[Array, Array, str]:
    nodes, places, name = history.profile()
    varying = np.flatnonzero(np.isin(nodes, history.active_nodes()))
    part = slice(max(varying[0] - 1, 0), varying[-1] + 2) if len(varying) > 1 else slice(None)
    unit = length_unit(places[part])
    return nodes[part], places[part] / unit.size, unit.label(name)


def _thinned(rows: Array) -> Array:
    places = np.linspace(0, len(rows) - 1, min(len(rows), MOST_SAMPLES)).round().astype(int)
    return np.asarray(rows[np.unique(places)])


def _draw_event(axes: Any, history: History, onset: float, end: float) -> Any:
    """The slip rate over place and time. Returns the image, if there is one."""
    is_slow = history.slip_rate.max() < 0.5
    margin = (end - onset) * (1.0 if is_slow else 0.05)
    first, last = np.searchsorted(history.time, [onset - margin, end + margin / 2])
    rows = _thinned(np.arange(len(history.time))[max(first - 1, 0) : last + 1])
    nodes, places, label = _active_profile(history)
    rates = np.log10(np.maximum(history.slip_rate[rows][:, nodes], 1e-30))
    if min(rates.shape) < 2:
        return None
    clock = time_unit(end - onset)
    time = (history.time[rows] - onset) / clock.size
    top = np.ceil(np.log10(history.slip_rate.max()))
    colours = {"cmap": "Greys", "vmax": top + 1} if is_slow else {"cmap": "inferno", "vmax": top}
    image = axes.pcolormesh(places, time, rates, shading="gouraud", vmin=top - 6, **colours)
    for level, colour in LEVELS.items():
        if is_slow and rates.min() < np.log10(level) < rates.max():
            axes.contour(places, time, rates, [np.log10(level)], colors=colour, linewidths=0.8, linestyles="solid")
            axes.plot([], [], color=colour, label=speed_unit(level).text(level))
    limits = max(time[0], -margin / clock.size), min(time[-1], (end - onset + margin / 2) / clock.size)
    axes.set(xlabel=label, ylabel=clock.label("time from onset"), ylim=limits)
    return image


def first_events(run: Run, histories: dict[str, History]) -> Optional[Figure]:
    events = [i for i, fault in enumerate(run.events.get("fault", [])) if fault in histories][:3]
    if not events:
        return None
    figure, all_axes = panels(1, len(events), 4.2)
    image = None
    for axes, i in zip(all_axes, events):
        onset, fault = run.events["onset"][i], run.events["fault"][i]
        image = _draw_event(axes, histories[fault], onset, run.events["end"][i]) or image
        axes.set_title(f"Event {i + 1}, fault {fault}\nat {time_unit(run.events['end']).text(onset, 5)}")
    lines = {label: line for axes in all_axes for line, label in zip(*axes.get_legend_handles_labels())}
    if lines:
        figure.legend(lines.values(), lines.keys(), loc="lower center", ncols=4, frameon=False)
        figure.get_layout_engine().set(rect=(0, 0.06, 1, 0.94))
    if image is not None:
        figure.colorbar(image, ax=all_axes[-1], label="log10 slip rate (m/s)", extend="min")
    return figure


def slip_rate_in_cycles(run: Run, histories: dict[str, History]) -> Optional[Figure]:
    """Cycles at a glance. The axis mostly follows the change of the slip rate, so that earthquakes get room."""
    name = main_fault(histories)
    if name is None or len(run.events.get("onset", [])) < 2 or is_one_rupture(run):
        return None
    history = histories[name]
    nodes, places, label = _active_profile(history)
    if len(nodes) < 2:
        return None
    rates = np.log10(np.maximum(history.slip_rate[:, nodes], 1e-30))
    lowest = max(np.percentile(rates, 2), rates.max() - 14)
    change = np.concatenate([[0], np.cumsum(np.abs(np.diff(np.maximum(rates, lowest), axis=0)).mean(axis=1))])
    progress = 3 * change / (change[-1] or 1) + history.time / history.time[-1]
    rows = np.union1d(np.searchsorted(progress, np.linspace(0, progress[-1], MOST_SAMPLES)), [len(progress) - 1])
    figure, (axes,) = panels(1, 1, 3.6)
    image = axes.pcolormesh(progress[rows], places, rates[rows].T, shading="gouraud", cmap="inferno", vmin=lowest)
    clock = time_unit(history.time)
    ticks = np.linspace(0, progress[-1], 11)
    labels = {f"{np.interp(tick, progress, history.time) / clock.size:.4g}": tick for tick in ticks}
    axes.set_xticks(list(labels.values()), list(labels))
    axes.set(xlabel=clock.label("time") + ", unevenly spaced", ylabel=label, title=f"Fault {name}")
    axes.yaxis.set_inverted(label.startswith(DOWN_DIP))
    figure.colorbar(image, ax=axes, label="log10 slip rate (m/s)", extend="min")
    return figure


def cumulative_slip(histories: dict[str, History]) -> Optional[Figure]:
    """Profiles at even intervals: blue between events, red within them."""
    name = main_fault(histories)
    if name is None:
        return None
    history = histories[name]
    nodes, places, label = _active_profile(history)
    dips = label.startswith(DOWN_DIP)
    slip = history.slip[:, nodes].astype(float)
    unit = length_unit(slip)
    steps = np.diff(history.time)
    is_fast = np.minimum(history.slip_rate[1:].max(axis=1), history.slip_rate[:-1].max(axis=1)) > SEISMIC
    n_lines = int(np.clip(20 * np.count_nonzero(np.diff(is_fast.astype(int)) > 0), 30, 200))
    figure, (axes,) = panels(1, 1, 4.5)
    for chosen, colour, kind in ((~is_fast, "C0", "slow"), (is_fast, "C3", "fast")):
        clock = np.concatenate([[0], np.cumsum(steps * chosen)])
        if not np.sum(np.diff(slip, axis=0)[chosen]) > 1e-3 * slip[-1].sum():
            continue
        ticks = np.arange(1, n_lines + 1) / n_lines * clock[-1]
        after = np.searchsorted(clock, ticks)
        share = ((ticks - clock[after - 1]) / steps[after - 1])[:, None]
        profiles = (slip[after - 1] * (1 - share) + slip[after] * share).T / unit.size
        lines = axes.plot(*((profiles, places) if dips else (places, profiles)), colour, linewidth=0.5)
        lines[0].set_label(f"{kind} slip, every {time_unit(10 * ticks[0]).text(ticks[0], 2)}")
    # A block that slides as a whole has no profile to show.
    if not axes.lines or np.ptp(slip, axis=1).max() < 0.02 * slip.max():
        return None
    if dips:
        axes.set(xlabel=unit.label("cumulative slip"), ylabel=label, ylim=(places[-1], places[0]))
    else:
        axes.set(xlabel=label, ylabel=unit.label("cumulative slip"), xlim=(places[0], places[-1]))
    axes.set_title(f"Fault {name}", loc="left")
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, frameon=False)
    return figure


def fields_in_time(run: Run, histories: dict[str, History]) -> Optional[Figure]:
    """The fields of the fault's processes over place and time, beside its slip rate."""
    with_fields = {
        name: history for name, history in histories.items() if set(run.history[name]) - set(FIELDS_OF_ANY_FAULT)
    }
    name = main_fault(with_fields)
    if name is None:
        return None
    history = histories[name]
    nodes, places, label = _active_profile(history)
    if len(nodes) < 2:
        return None
    rows = _thinned(np.arange(len(history.time)))
    rates = np.log10(np.maximum(history.slip_rate[rows][:, nodes], 1e-30))
    images = {"log10 slip rate (m/s)": np.maximum(rates, rates.max() - (4 if is_one_rupture(run) else 12))}
    for field in run.history[name]:
        if field not in FIELDS_OF_ANY_FAULT:
            values = run.history[name].read(field, rows, nodes)
            unit = stress_unit(values) if field == "pore_pressure" else Unit(1, "K" if field == "temperature" else "SI")
            images[unit.label(field.replace("_", " "))] = values / unit.size
    figure, all_axes = panels(1, len(images), 4.5, sharey=True)
    clock = time_unit(history.time)
    for k, (axes, (title, values)) in enumerate(zip(all_axes, images.items())):
        image = axes.pcolormesh(
            places, history.time[rows] / clock.size, values, shading="gouraud", cmap="viridis" if k else "inferno"
        )
        figure.colorbar(image, ax=axes, label=title, location="top")
        axes.set_xlabel(label)
    all_axes[0].set_ylabel(clock.label("time"))
    return figure
