from harness.case import Figures, Study

QUICK = ["Mesh/Polynomial degree=2"]
VARIANTS = {"finer mesh": ["Mesh/Cell size at faults=225", "Mesh/Grading=1.6e-3"]}
STATIONS = {"main": (-2, 2, 5, 9), "branch": (2, 5, 9)}


def measure(study: Study) -> Figures:
    run = study.run()
    figures = {}
    for fault, distances in STATIONS.items():
        for distance in distances:
            probe = run.probes[f"{fault}{distance:+d}"]
            arrivals = probe["time"][probe["slip_rate"] > 1e-3]
            figures[f"arrival on {fault} at {distance} km (s)"] = arrivals[0] if len(arrivals) else float("inf")
            figures[f"slip on {fault} at {distance} km (m)"] = probe["slip"][-1]
    return figures
