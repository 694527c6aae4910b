import math

import numpy as np

from harness.case import Figures, Study

QUICK = ["Mesh/Cell size at faults=240 + max(abs(x) - 3e3, 0) / 5 + max(abs(x) - 20e3, 0)", "Mesh/Grading=0.01"]
VARIANTS = {
    "finer mesh": ["Mesh/Cell size at faults=30 + max(abs(x) - 3e3, 0) / 40 + max(abs(x) - 20e3, 0)"],
    "larger domain": ["Geometry/Layered blocks/Length=2560e3", "Geometry/Layered blocks/Thicknesses=1280e3, 1280e3"],
}
DAY = 86400
STATIONS = (-1.5, 0, 0.5, 1, 1.5, 2.5, 3.5, 5, 7.5)


def pressure(x: float, time: float) -> float:
    """The closed form for an endless fault."""

    def since(start: float) -> float:
        if time <= start:
            return 0
        u = abs(x) / math.sqrt(4 * 0.1 * (time - start))
        return math.sqrt(time - start) * (math.exp(-u * u) / math.sqrt(math.pi) - u * math.erfc(u))

    return 1.25e-6 / (0.1 * 1e-8 * math.sqrt(0.1)) * (since(0) - since(100 * DAY))


def measure(study: Study) -> Figures:
    run = study.run()
    probes = {x: run.probes[f"x{'-' if x < 0 else ''}{10 * abs(x):02.0f}"] for x in STATIONS}
    figures = {}
    for x in (0, 0.5):
        probe = probes[x]
        figures[f"peak slip rate at {x} km (m/s)"] = probe["slip_rate"].max()
        figures[f"its day at {x} km"] = probe["time"][probe["slip_rate"].argmax()] / DAY
        for day in (100, 365, 729):
            for name, column in (("slip", "slip"), ("pressure", "pore_pressure")):
                value = float(np.interp(day * DAY, probe["time"], probe[column]))
                figures[f"{name} at {x} km on day {day}"] = value
    errors = [
        abs(value - pressure(1e3 * x, time)) / pressure(0, time)
        for x, probe in probes.items()
        for time, value in zip(probe["time"], probe["pore_pressure"])
        if time > DAY
    ]
    figures["largest error of pressure over the well's (%)"] = 100 * max(errors)
    return figures
