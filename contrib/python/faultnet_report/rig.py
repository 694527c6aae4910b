"""The figure that a laboratory would draw."""
from typing import Optional

import numpy as np
from matplotlib.figure import Figure

from faultnet import Array, Run

from .axes import length_unit, panels, time_unit
from .profiles import History, main_fault

# In m. A larger model is no rig, unless it has a spring.
LARGEST_RIG = 30
MOST_NAMED_HOLDS = 20


def _driver(run: Run, size: float) -> Optional[str]:
    """The column of the load point, or else of the boundary, that has moved furthest."""
    for prefix in ("load_point_", "displacement_") if size < LARGEST_RIG else ("load_point_",):
        travels = {
            name: np.ptp(column)
            for name, column in run.boundaries.items()
            if name.startswith(prefix) and len(column) > 1
        }
        if travels and max(travels.values()) > 0:
            return max(travels, key=lambda name: float(travels[name]))
    return None


def _fault_friction(run: Run, fault: str) -> tuple[Array, Array]:
    """The whole shear force over the whole normal force, at the samples of the history."""
    history = run.history[fault]
    points, shear = history["points"], history["shear_stress"].astype(float)
    normal = history["normal_stress"]
    weights = np.ones(normal.shape)
    if points.shape[1] == 2:
        weights *= np.convolve(np.linalg.norm(np.diff(points, axis=0), axis=1), [0.5, 0.5])
        # The history does not say how much of a node at the edge of contact is covered.
        touches = np.pad(normal > 0, ((0, 0), (1, 1)), "edge")
        is_inside = touches[:, :-2] & touches[:, 2:]
        weights *= np.where(is_inside, 1, 1e-9)
    force = np.linalg.norm(np.einsum("snc,sn->sc", shear.reshape(*normal.shape, -1), weights), axis=1)
    return history["time"], force / np.maximum(np.sum(normal * weights, axis=1), 1e-300)


def _friction(run: Run, histories: dict[str, History], driver: str) -> Optional[tuple[Array, Array, str]]:
    """The load cell has every step, so it is used where the history shows it to follow the friction."""
    fault = main_fault(histories)
    if fault is not None:
        samples, friction = _fault_friction(run, fault)
        time, load = (
            run.boundaries["time"],
            run.boundaries["traction_" + driver.split("_", 1 + driver.startswith("load"))[-1]],
        )
        known = np.column_stack([np.interp(samples, time, load), np.ones(len(samples))])
        factors = np.linalg.lstsq(known / np.maximum(np.abs(known).max(axis=0), 1e-300), friction, rcond=None)[0]
        factors /= np.maximum(np.abs(known).max(axis=0), 1e-300)
        if np.median(np.abs(known @ factors - friction)) < 0.02 * np.median(np.abs(friction - np.median(friction))):
            return time, factors[0] * load + factors[1], "by the load cell"
        return samples, friction, f"of fault {fault}"
    for name, probe in run.probes.items():
        if "shear_stress" in probe:
            return (
                probe["time"],
                np.abs(probe["shear_stress"]) / np.maximum(probe["normal_stress"], 1e-300),
                f"at probe {name}",
            )
    return None


def _holds(time: Array, travel: Array) -> list[tuple[float, float]]:
    """Where the driver stood between two moves, and for how long."""
    edges = np.flatnonzero(np.diff(np.concatenate([[False], np.diff(travel) == 0, [False]])))
    # In the short steps of an event, the table's digits show no motion either.
    return [
        (travel[first], time[last] - time[first])
        for first, last in edges.reshape(-1, 2)
        if first > 0 and time[last] - time[first] > 1e-4 * (time[first] - time[0])
    ]


def friction(run: Run, histories: dict[str, History]) -> Optional[Figure]:
    """Friction against the load point's displacement, as a whole and after the first yielding, with its speed."""
    driver = _driver(run, max((float(np.ptp(history.points)) for history in histories.values()), default=LARGEST_RIG))
    found = _friction(run, histories, driver) if driver else None
    if driver is None or found is None:
        return None
    time, values, source = found
    travel = np.abs(run.boundaries[driver] - run.boundaries[driver][0])
    unit = length_unit(travel)
    places = np.interp(time, run.boundaries["time"], travel) / unit.size
    # The changes of friction are small beside the first loading.
    peaks = np.flatnonzero((values[1:] < values[:-1]) & (values[:-1] > 0.8 * values.max()))
    first = peaks[0] if len(peaks) and np.ptp(values[peaks[0] :]) < np.ptp(values) / 3 else None
    figure, all_axes = panels(
        2 if first is None else 3,
        1,
        4.6 if first is None else 7,
        sharex=True,
        gridspec_kw={"height_ratios": [2, 1] if first is None else [1.3, 2, 1]},
    )
    all_axes[0].plot(places, values, linewidth=0.8)
    all_axes[0].set(ylabel="friction", title=f"Friction {source}")
    if first is not None:
        all_axes[1].plot(places[first:], values[first:], linewidth=0.8)
        all_axes[1].set(ylabel="friction", title="After the first peak")
    durations, moves = np.diff(run.boundaries["time"]), np.abs(np.diff(travel))
    # In a shorter move, the table's digits give no speed.
    is_clear = moves > 1e-7 * travel[1:]
    all_axes[-1].plot(
        travel[1:][is_clear] / unit.size, np.log10(moves[is_clear] / durations[is_clear]).round(2), linewidth=0.8
    )
    holds = _holds(run.boundaries["time"], travel)
    bottom, top = all_axes[-1].set_ylim(all_axes[-1].get_ylim())
    for place, duration in holds:
        all_axes[-1].vlines(place / unit.size, bottom, top, "0.5", "dotted", linewidth=0.6)
        if len(holds) <= MOST_NAMED_HOLDS:
            words = "hold, " + time_unit(duration).text(duration)
            all_axes[-1].text(
                place / unit.size, bottom + 0.08 * (top - bottom), words, rotation=90, fontsize=7, ha="right"
            )
    name = "load point" if driver.startswith("load") else "boundary"
    all_axes[-1].set(xlabel=unit.label(f"displacement of the {name}"), ylabel="log10 speed (m/s)")
    return figure
