"""Figures of series in time."""
from typing import Any, Callable, Optional

import matplotlib
import numpy as np
from matplotlib.figure import Figure

from faultnet import Array, Run

from .axes import Unit, decades, is_one_rupture, legend_beside, legend_text, length_unit, panels, peak_rates
from .axes import speed_unit, stress_unit, time_unit

# Beyond this number, faults share a panel.
MOST_PANELS = 6
MOST_STATIONS = 8
COLUMNS_OF_ANY_PROBE = ("time", "slip", "shear_stress", "normal_stress", "state", "opening")


def slip_rates(run: Run) -> Optional[Figure]:
    table = run.statistics
    if len(table.get("time", [])) < 2:
        return None
    clock = time_unit(table["time"])
    time = table["time"] / clock.size
    speed = speed_unit(peak_rates(run))
    is_linear = is_one_rupture(run)
    label = speed.label("slip rate") if is_linear else "log10 slip rate (m/s)"

    def scaled(rates: Array) -> Array:
        return rates / speed.size if is_linear else decades(rates)

    if len(run.faults) > MOST_PANELS:
        figure, all_axes = panels(1, 1, 3)
        all_axes[0].plot(time, scaled(peak_rates(run)), linewidth=0.7)
        all_axes[0].set(ylabel=label, title="The fastest of all faults")
    else:
        # Events that last long enough to be seen are also drawn to scale.
        events = run.events.get("onset", np.empty(0))
        shows_events = (
            not is_linear and len(events) > 0 and (run.events["end"] - events).max() > table["time"][-1] / 2e3
        )
        n = len(run.faults) + shows_events
        figure, all_axes = panels(n, 1, 1 + 1.8 * n, sharex=True)
        for axes, fault in zip(all_axes, reversed(run.faults)):
            axes.plot(time, scaled(table["max_slip_rate_" + fault]), color="0.7", linewidth=0.7, label="maximum")
            axes.plot(time, scaled(table["mean_slip_rate_" + fault]), color="C0", linewidth=0.7, label="mean")
            axes.set(ylabel=label, title=f"Fault {fault}")
        legend_beside(all_axes[0])
        if shows_events:
            speed = speed_unit([table["mean_slip_rate_" + fault] for fault in run.faults])
            for fault in reversed(run.faults):
                all_axes[-1].plot(
                    time, table["mean_slip_rate_" + fault] / speed.size, linewidth=0.7, label=f"fault {fault}"
                )
            all_axes[-1].set_ylabel(speed.label("mean slip rate"))
            legend_beside(all_axes[-1])
    all_axes[-1].set(xlabel=clock.label("time"), xlim=(time[0], time[-1]))
    return figure


def steps(run: Run) -> Optional[Figure]:
    if len(run.statistics.get("time", [])) < 3:
        return None
    clock = time_unit(run.statistics["time"])
    time = run.statistics["time"][1:] / clock.size
    figure, (size, iterations, energy) = panels(3, 1, 5.5, sharex=True)
    size.plot(time, np.round(np.log10(run.statistics["time_step"][1:]), 6), linewidth=0.7)
    for column in ("solver_iterations", "fixed_point_iterations"):
        iterations.plot(time, run.statistics[column][1:], ".", markersize=1.5, label=column.replace("_", " "))
    energy.plot(time, run.statistics["energy_residual"][1:], linewidth=0.7)
    size.set_ylabel("log10 step size (s)")
    iterations.set_ylabel("per step")
    legend_beside(iterations, markerscale=5)
    energy.set(xlabel=clock.label("time"), ylabel="energy residual")
    return figure


def _colours(n: int) -> Any:
    return matplotlib.colormaps["tab10"](range(n)) if n <= 10 else matplotlib.colormaps["turbo"](np.linspace(0, 1, n))


def probes(run: Run) -> Optional[Figure]:
    tables = {name: table for name, table in run.probes.items() if len(table.get("slip", [])) > 1}
    if not tables:
        return None
    units: dict[str, Callable[[Array], Unit]] = {
        "slip": length_unit,
        "slip_rate": speed_unit,
        "shear_stress": stress_unit,
    }
    if any(np.ptp(table["normal_stress"]) > 1e-6 * table["normal_stress"].max() for table in tables.values()):
        units["normal_stress"] = stress_unit
    of_processes = {"pore_pressure": stress_unit, "temperature": lambda _: Unit(1, "K")}
    for table in tables.values():
        for column in table:
            if column.rstrip("0123456789_") not in COLUMNS_OF_ANY_PROBE:
                units.setdefault(column, of_processes.get(column, lambda _: Unit(1, "SI")))

    figure, all_axes = panels(len(units), 1, 0.6 + 1.9 * len(units), sharex=True)
    clock = time_unit([table["time"][-1] for table in tables.values()])
    for axes, (column, unit_for) in zip(all_axes, units.items()):
        unit = unit_for(np.concatenate([table.get(column, []) for table in tables.values()]))
        is_logarithmic = column == "slip_rate" and not is_one_rupture(run)
        for (name, table), colour in zip(tables.items(), _colours(len(tables))):
            if column in table:
                values = decades(table[column]) if is_logarithmic else table[column] / unit.size
                axes.plot(table["time"] / clock.size, values, color=colour, linewidth=0.8, label=legend_text(name))
        axes.set_ylabel("log10 slip rate (m/s)" if is_logarithmic else unit.label(column.replace("_", " ")))
    figure.legend(*all_axes[0].get_legend_handles_labels(), loc="upper right", frameon=False, fontsize=7)
    figure.get_layout_engine().set(rect=(0, 0, 0.87, 1))
    all_axes[-1].set_xlabel(clock.label("time"))
    return figure


def seismograms(run: Run) -> Optional[Figure]:
    """The ground's velocity in the first stretch without a gap."""
    names = [name for name, table in run.seismograms.items() if len(table.get("time", [])) > 2][:MOST_STATIONS]
    if not names:
        return None
    figure, all_axes = panels(len(names), 1, 0.8 + 1.6 * len(names), sharex=True)
    for axes, name in zip(all_axes, names):
        table = run.seismograms[name]
        intervals = np.diff(table["time"])
        end = np.append(np.flatnonzero(intervals > 1.5 * intervals.min()), len(intervals))[0] + 1
        time = table["time"][:end] - table["time"][0]
        clock, speed = time_unit(time), speed_unit([table["velocity_" + axis][:end] for axis in "xyz"])
        for axis in "xyz":
            if table["velocity_" + axis][:end].any():
                axes.plot(time / clock.size, table["velocity_" + axis][:end] / speed.size, linewidth=0.8, label=axis)
        axes.set(ylabel=speed.label("velocity"), title=f"Station {name}")
        if axes.lines:
            legend_beside(axes)
        start = f" after {time_unit(table['time'][0]).text(table['time'][0], 6)}" if table["time"][0] > 0 else ""
        all_axes[-1].set_xlabel(clock.label("time" + start))
    return figure
