"""Each function draws one figure, or returns None if the run has nothing for it."""
from typing import Any, Optional

import matplotlib
import numpy as np
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure

from .output import YEAR, Array, History, Run, Table, read_first_mesh, read_last_faults

# A fault's name may hold a dollar sign.
matplotlib.rcParams.update({"text.parse_math": False, "axes.formatter.useoffset": False, "font.size": 9})

# The paper's level lines, in m/s.
LEVELS = {1e-5: "green", 1e-4: "blue", 1e-3: "orange", 1e-2: "red"}
VTK_LINE = 3
# Beyond this number, faults share a panel.
MOST_PANELS = 6


def _panels(rows: int, columns: int, height: float, **sharing: Any) -> tuple[Figure, Any]:
    figure = Figure(figsize=(9, height), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False, **sharing).ravel()


def _clock(time: Array) -> tuple[Array, str]:
    return (time / YEAR, "time (years)") if time[-1] > YEAR else (time, "time (s)")


def _ruler(lengths: Array) -> tuple[float, str]:
    return (1e3, "km") if np.ptp(lengths) > 3e3 else (1, "m")


def _plot_decades(axes: Any, time: Array, values: Array, **style: Any) -> None:
    """Plots the logarithm, down to twelve decades below the largest value."""
    decades = np.log10(np.maximum(values, 1e-100))
    axes.plot(time, np.maximum(decades, decades.max() - 12), linewidth=0.7, **style)


def slip_rates(run: Run) -> Optional[Figure]:
    if len(run.statistics.get("time", [])) < 2:
        return None
    time, label = _clock(run.statistics["time"])
    if len(run.faults) > MOST_PANELS:
        figure, (axes,) = _panels(1, 1, 3)
        _plot_decades(axes, time, np.max([run.statistics["max_slip_rate_" + fault] for fault in run.faults], axis=0))
        axes.set(
            xlabel=label, ylabel="log10 slip rate (m/s)", title="The fastest of all faults", xlim=(time[0], time[-1])
        )
        return figure
    figure, panels = _panels(len(run.faults), 1, 1.3 + 1.7 * len(run.faults), sharex=True)
    for axes, fault in zip(panels, reversed(run.faults)):
        _plot_decades(axes, time, run.statistics["max_slip_rate_" + fault], color="0.75", label="maximum")
        _plot_decades(axes, time, run.statistics["mean_slip_rate_" + fault], color="C0", label="mean")
        axes.set(ylabel="log10 slip rate (m/s)", title=f"Fault {fault}", xlim=(time[0], time[-1]))
    panels[0].legend(loc="upper left")
    panels[-1].set_xlabel(label)
    return figure


def network(run: Run) -> Optional[Figure]:
    """Two-dimensional faults in place with their slip, over a chart of their events."""
    piece = read_last_faults(run.directory)
    if len(run.faults) < 2 or not piece or piece["types"][0] != VTK_LINE:
        return None
    n_rows = min(len(run.faults), 30)
    figure, (plan, chart) = _panels(2, 1, 5 + 0.2 * n_rows, gridspec_kw={"height_ratios": [4, 1 + 0.2 * n_rows]})
    factor, unit = _ruler(piece["points"][:, :2])
    segments = piece["connectivity"].reshape(-1, 2)
    lines = LineCollection(piece["points"][segments, :2] / factor, linewidths=3, capstyle="round", cmap="viridis")
    lines.set_array(np.abs(piece["slip"][segments]).mean(axis=1))
    plan.add_collection(lines)
    plan.autoscale_view()
    plan.set(xlabel=f"x ({unit})", ylabel=f"y ({unit})")
    plan.set_aspect("equal", adjustable="datalim")
    figure.colorbar(lines, ax=plan, label="slip at the end (m)")

    time, label = _clock(run.statistics["time"])
    if len(run.events.get("onset", [])):
        onsets = np.interp(run.events["onset"], run.statistics["time"], time)
        rows = [run.faults.index(fault) for fault in run.events["fault"]]
        sizes = 3 + 120 * run.events["moment"] / max(run.events["moment"].max(), 1e-300)
        chart.scatter(onsets, rows, sizes, color="C3", alpha=0.7, linewidths=0)
    stride = -(-len(run.faults) // n_rows)
    chart.set_yticks(range(0, len(run.faults), stride), run.faults[::stride])
    chart.set(xlabel=label, ylim=(len(run.faults) - 0.5, -0.5), title="Events, with areas by their moments")
    chart.set_xlim(time[0], time[-1] if time[-1] > time[0] else None)
    return figure


def _active_profile(history: History) -> tuple[Array, Array, str]:
    """The profile, without the long driven tail of a fault in a half-space."""
    nodes, places, name = history.profile()
    rates = history.slip_rate[:, nodes]
    varying = np.flatnonzero(np.ptp(rates, axis=0) > 1e-3 * rates.max(axis=0))
    part = slice(varying[0], varying[-1] + 1) if len(varying) > 1 else slice(None)
    factor, unit = _ruler(places[part])
    return nodes[part], places[part] / factor, f"{name} ({unit})"


def first_events(run: Run, histories: dict[str, History]) -> Optional[Figure]:
    events = [i for i, fault in enumerate(run.events.get("fault", [])) if fault in histories][:3]
    if not events:
        return None
    figure, panels = _panels(1, len(events), 4)
    image = None
    for axes, i in zip(panels, events):
        history = histories[run.events["fault"][i]]
        onset, end = run.events["onset"][i], run.events["end"][i]
        margin = (end - onset) * (1.0 if end - onset < 1 else 0.1)
        first, last = np.searchsorted(history.time, [onset - margin, end + margin / 2])
        rows = slice(max(first - 1, 0), last + 1)
        nodes, places, label = _active_profile(history)
        rates = np.maximum(history.slip_rate[rows][:, nodes], 1e-30)
        if min(rates.shape) < 2:
            continue
        time = history.time[rows] - onset
        top = np.ceil(np.log10(history.slip_rate.max()))
        image = axes.pcolormesh(
            places, time, np.log10(rates), shading="gouraud", cmap="Greys", vmin=top - 6, vmax=top + 1
        )
        for level, colour in LEVELS.items():
            if rates.min() < level < rates.max():
                axes.contour(
                    places, time, np.log10(rates), [np.log10(level)], colors=colour, linewidths=0.8, linestyles="solid"
                )
        axes.set(
            xlabel=label,
            ylim=(max(time[0], -margin), min(time[-1], end - onset + margin / 2)),
            title=f"Event {i + 1}, fault {run.events['fault'][i]}, t = {onset:.5g} s",
        )
    panels[0].set_ylabel("time from onset (s)")
    for level, colour in LEVELS.items():
        panels[-1].plot([], [], color=colour, label=f"{level * 1e6:g} µm/s")
    panels[-1].legend(loc="lower right", fontsize=7)
    if image is not None:
        figure.colorbar(image, ax=panels[-1], label="log10 slip rate (m/s)")
    return figure


def cumulative_slip(histories: dict[str, History]) -> Optional[Figure]:
    """Profiles at even intervals: blue between events, red within them."""
    history = max(histories.values(), key=lambda one: float(one.slip.max()), default=None)
    if history is None or len(history.time) < 3:
        return None
    nodes, places, label = _active_profile(history)
    figure, (axes,) = _panels(1, 1, 4.5)
    steps = np.diff(history.time)
    is_fast = np.minimum(history.slip_rate[1:].max(axis=1), history.slip_rate[:-1].max(axis=1)) > 1e-3
    slip = history.slip[:, nodes].astype(float)
    for chosen, colour, name in ((~is_fast, "C0", "slow"), (is_fast, "C3", "fast")):
        clock = np.concatenate([[0], np.cumsum(steps * chosen)])
        if clock[-1] == 0:
            continue
        ticks = (np.arange(300) + 0.5) * clock[-1] / 300
        after = np.searchsorted(clock, ticks)
        share = ((ticks - clock[after - 1]) / steps[after - 1])[:, None]
        lines = axes.plot((slip[after - 1] * (1 - share) + slip[after] * share).T, places, colour, linewidth=0.4)
        interval = clock[-1] / 300
        lines[0].set_label(
            f"{name} slip, every " + (f"{interval / YEAR:.2g} years" if interval > YEAR / 10 else f"{interval:.2g} s")
        )
    axes.set(xlabel="cumulative slip (m)", ylabel=label, ylim=(places[-1], places[0]))
    axes.legend(loc="lower right")
    return figure


def steps(run: Run) -> Optional[Figure]:
    if len(run.statistics.get("time", [])) < 3:
        return None
    time, label = _clock(run.statistics["time"][1:])
    figure, (size, iterations, energy) = _panels(3, 1, 5.5, sharex=True)
    size.plot(time, np.log10(run.statistics["time_step"][1:]), linewidth=0.7)
    for column in ("solver_iterations", "fixed_point_iterations"):
        iterations.plot(time, run.statistics[column][1:], ".", markersize=1.5, label=column.replace("_", " "))
    energy.plot(time, run.statistics["energy_residual"][1:], linewidth=0.7)
    size.set_ylabel("log10 step size (s)")
    iterations.set_ylabel("per step")
    iterations.legend(loc="upper left", markerscale=5)
    energy.set(xlabel=label, ylabel="energy residual")
    return figure


def _outlines(piece: Table, front: float) -> tuple[list[Array], Array]:
    """The cells, or in three dimensions their faces at the front, and their bodies."""
    polygons, bodies = [], []
    for cell, kind, body in zip(np.split(piece["connectivity"], piece["offsets"][:-1]), piece["types"], piece["body"]):
        corners = piece["points"][cell]
        if kind in (10, 12):
            corners = corners[np.isclose(corners[:, 1], front)][:, ::2]
            if len(corners) < 3:
                continue
            corners = corners[np.argsort(np.arctan2(*(corners - corners.mean(axis=0)).T))]
        polygons.append(corners[:, :2])
        bodies.append(body)
    return polygons, np.array(bodies, dtype=int)


def mesh(run: Run) -> Optional[Figure]:
    pieces = [piece for piece in read_first_mesh(run.directory) if len(piece.get("types", []))]
    if not pieces:
        return None
    figure, (axes,) = _panels(1, 1, 4.5)
    front = min(piece["points"][:, 1].min() for piece in pieces)
    for piece in pieces:
        polygons, bodies = _outlines(piece, front)
        axes.add_collection(
            PolyCollection(
                polygons, facecolors=matplotlib.colormaps["Pastel1"](bodies % 9), edgecolors="0.2", linewidths=0.25
            )
        )
    axes.autoscale_view()
    axes.set(aspect="equal", xlabel="x (m)", ylabel="z (m)" if pieces[0]["types"][0] in (10, 12) else "y (m)")
    return figure


def probes(run: Run) -> Optional[Figure]:
    tables = {path.stem: run.probe(path.stem) for path in sorted(run.directory.glob("probes/*.csv"))}
    tables = {name: table for name, table in tables.items() if len(table.get("slip", [])) > 1}
    if not tables:
        return None
    figure, (slip, rate, stress) = _panels(3, 1, 6, sharex=True)
    for name, table in tables.items():
        time, label = _clock(table["time"])
        slip.plot(time, table["slip"], linewidth=0.7, label=" " + name)
        _plot_decades(rate, time, table["slip_rate"])
        stress.plot(time, table["shear_stress"], linewidth=0.7)
        stress.set(xlabel=label, ylabel="shear stress (Pa)")
    slip.set_ylabel("slip (m)")
    slip.legend(loc="upper left", ncols=4)
    rate.set_ylabel("log10 slip rate (m/s)")
    return figure
