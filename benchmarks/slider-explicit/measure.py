from harness.case import Figures, Study, first_event

# The prestress brings the event forward to 5 s.
QUICK = ["Faults/Shear prestress=28e3", "Faults/Initial state=100", "Faults/Normal stress=49e3", "End time=5.5"]
IMPLICIT = ["Time integration/Model name=newmark", "Time integration/Tolerance=4e-4"]


def measure(study: Study) -> Figures:
    figures = {}
    for degree in (2,) if study.is_quick else (1, 2, 3):
        mesh = [f"Mesh/Polynomial degree={degree}"] + ["Mesh/Cell size at faults=0.125"] * study.is_quick
        runs = study.run(f"degree {degree}", mesh), study.run(f"degree {degree} implicit", mesh + IMPLICIT)
        explicit, implicit = (first_event(run, "1", run.statistics["time"][-1]) for run in runs)
        for quantity, name in zip(("onset", "peak", "slip"), explicit):
            figures[f"degree {degree}: {quantity}, explicit"] = explicit[name]
            figures[f"degree {degree}: {quantity} against implicit (%)"] = 100 * explicit[name] / implicit[name] - 100
    return figures
