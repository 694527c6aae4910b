from harness.case import Figures, Study

QUICK = ["Mesh/Polynomial degree=2", "Mesh/Grading=7e-4", "Maximum time step=0.02"]
VARIANTS = {
    "finer mesh": ["Mesh/Cell size at faults=135 * (1 + max(abs(x) - 16e3, 0) / 750)", "Mesh/Grading=1.3e-3"],
    "larger domain": ["Geometry/Layered blocks/Length=192e3", "Geometry/Layered blocks/Thicknesses=96e3, 96e3"],
}
STATIONS = {"x-120": -12, "x-075": -7.5, "x-045": -4.5, "x000": 0, "x045": 4.5, "x075": 7.5, "x120": 12}


def measure(study: Study) -> Figures:
    run = study.run()
    figures = {}
    for name, place in STATIONS.items():
        probe = run.probe(name)
        figures[f"arrival at {place} km (s)"] = probe["time"][probe["slip_rate"] > 1e-3][0]
        figures[f"slip at {place} km (m)"] = probe["slip"][-1]
    return figures
