"""Panels, and the units that suit their numbers."""
from dataclasses import dataclass
from typing import Any

import matplotlib
import numpy as np
from matplotlib.figure import Figure

from faultnet import YEAR, Array, Run

# A fault's name may hold a dollar sign.
matplotlib.rcParams.update({"text.parse_math": False, "axes.formatter.useoffset": False, "font.size": 9})

# From this slip rate on, in m/s, slip counts as seismic.
SEISMIC = 1e-3
# A millimetre in the age of the Earth. A lower rate stands for none at all, and would flatten a curve.
STUCK = 1e-20


@dataclass
class Unit:
    size: float
    name: str

    def label(self, quantity: str) -> str:
        return f"{quantity} ({self.name})"

    def text(self, value: float, digits: int = 3) -> str:
        # Rounded first, so that 110 is not written as 1.1e+02.
        return f"{float(f'{value / self.size:.{digits}g}'):g} {self.name}"


def _largest_unit(values: Any, units: list[tuple[float, float, str]]) -> Unit:
    """Each of the units comes with the least value that it is taken for."""
    largest = np.abs(np.nan_to_num(values)).max(initial=0)
    return next((Unit(size, name) for least, size, name in units if largest >= least), Unit(*units[-1][1:]))


def time_unit(values: Any) -> Unit:
    units = [(3 * YEAR, YEAR, "years"), (3 * 86400, 86400, "days"), (3 * 3600, 3600, "hours")]
    return _largest_unit(values, [*units, (0.3, 1, "s"), (3e-4, 1e-3, "ms"), (0, 1e-6, "µs")])


def length_unit(values: Any) -> Unit:
    return _largest_unit(values, [(2e3, 1e3, "km"), (0.1, 1, "m"), (5e-4, 1e-3, "mm"), (0, 1e-6, "µm")])


def speed_unit(values: Any) -> Unit:
    return _largest_unit(values, [(0.1, 1, "m/s"), (5e-4, 1e-3, "mm/s"), (5e-7, 1e-6, "µm/s"), (0, 1e-9, "nm/s")])


def stress_unit(values: Any) -> Unit:
    return _largest_unit(values, [(1e6, 1e6, "MPa"), (1e3, 1e3, "kPa"), (0, 1, "Pa")])


def panels(rows: int, columns: int, height: float, **sharing: Any) -> tuple[Figure, Any]:
    figure = Figure(figsize=(9, height), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False, **sharing).ravel()


def decades(rates: Array) -> Array:
    """The logarithm, with a gap where the fault is stuck."""
    return np.asarray(np.log10(np.where(rates > STUCK, rates, np.nan)))


def legend_beside(axes: Any, rows: int = 12, **style: Any) -> None:
    """Outside the panel, where it hides no curve."""
    n_entries = len(axes.get_legend_handles_labels()[0])
    axes.legend(
        loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=7, ncols=-(-n_entries // rows), **style
    )


def legend_text(name: str) -> str:
    """Matplotlib drops a label that starts with an underscore."""
    return " " + name


def peak_rates(run: Run) -> Array:
    """Of all faults, at each row of the statistics."""
    return np.asarray(np.max([run.statistics["max_slip_rate_" + fault] for fault in run.faults], axis=0))


def is_one_rupture(run: Run) -> bool:
    """Whether the run is an earthquake with no time around it."""
    if len(run.statistics.get("time", [])) < 2:
        return False
    time = run.statistics["time"]
    return bool(np.sum(np.diff(time) * (peak_rates(run)[1:] > SEISMIC)) > (time[-1] - time[0]) / 3)
