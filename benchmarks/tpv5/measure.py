from harness.case import Figures, Study

QUICK = ["Mesh/Cell size at faults=1800 + 2 * max(max(abs(x), -z) - 15e3, 0)", "Mesh/Grading=2e-3"]
VARIANTS = {
    "finer mesh": ["Mesh/Cell size at faults=450 + 0.7 * max(max(abs(x), -z) - 15e3, 0)", "Mesh/Grading=1.2e-3"],
    "larger domain": ["Geometry/Gmsh/Length unit=2e3"],
}
STATIONS = [(x, depth) for depth in (7.5, 0) for x in (-12, -7.5, -4.5, 0, 4.5, 7.5, 12)] + [(0, 3), (0, 12)]


def measure(study: Study) -> Figures:
    run = study.run()
    figures = {}
    for x, depth in STATIONS:
        probe = run.probes[f"x{'-' if x < 0 else ''}{10 * abs(x):03.0f}dp{10 * depth:03.0f}"]
        figures[f"arrival at {x} km and depth {depth} km (s)"] = probe["time"][probe["slip_rate"] > 1e-3][0]
        figures[f"slip at {x} km and depth {depth} km (m)"] = probe["slip"][-1]
    return figures
