from harness.case import Figures, Study

QUICK: list[str] = []
VARIANTS = {
    "finer mesh": ["Mesh/Cell size at faults=360 * (1 + max(abs(x) - 16e3, 0) / 1000)", "Mesh/Grading=6e-4"],
    "larger domain": ["Geometry/Layered blocks/Length=128e3", "Geometry/Layered blocks/Thicknesses=32e3, 32e3"],
}
STATIONS = {"x-120": -12, "x-075": -7.5, "x-045": -4.5, "x000": 0, "x045": 4.5, "x075": 7.5, "x120": 12}


def measure(study: Study) -> Figures:
    run = study.run()
    figures = {}
    for name, place in STATIONS.items():
        probe = run.probes[name]
        figures[f"arrival at {place} km (s)"] = probe["time"][probe["slip_rate"] > 1e-3][0]
        figures[f"slip at {place} km (m)"] = probe["slip"][-1]
    return figures
