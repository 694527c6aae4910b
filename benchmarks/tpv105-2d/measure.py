import numpy as np

from harness.case import Figures, Study

QUICK = ["Mesh/Cell size at faults=720 * (1 + max(abs(x) - 26e3, 0) / 4000)", "Mesh/Grading=3e-4", "End time=12.5"]
VARIANTS = {
    "finer mesh": ["Mesh/Cell size at faults=180 * (1 + max(abs(x) - 26e3, 0) / 1000)", "Mesh/Grading=1e-3"],
    "larger domain": ["Geometry/Layered blocks/Length=192e3", "Geometry/Layered blocks/Thicknesses=32e3, 32e3"],
}
# The reference ends there.
END = 12.5


def measure(study: Study) -> Figures:
    run = study.run()
    figures = {}
    for x in (-18, -15, -9, 0, 9, 15, 18):
        probe = run.probes[f"x{'-' if x < 0 else ''}{abs(x):02d}"]
        time = probe["time"]
        figures[f"arrival at {x} km (s)"] = np.append(time[probe["slip_rate"] > 1e-3], np.inf)[0]
        figures[f"peak temperature at {x} km (K)"] = probe["temperature"][time <= END].max()
        figures[f"pressure at {x} km (MPa)"] = float(np.interp(END, time, probe["pore_pressure"])) / 1e6
        figures[f"slip at {x} km (m)"] = float(np.interp(END, time, probe["slip"]))
    return figures
