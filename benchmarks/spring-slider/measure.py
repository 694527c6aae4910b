from harness.case import Figures, Study, default_against, first_event

QUICK = ["End time=20.5"]


def measure(study: Study) -> Figures:
    run = study.run()
    figures = first_event(run, "1", 20.5) | default_against(run, study, "1", 20.5)
    figures["mean slip at 60 s (mm)"] = 1e3 * run.statistics["mean_slip_1"][-1]
    figures["onset against the paper (s)"] = onset = figures["first onset (s)"]
    figures["events against the paper"] = figures["events"]

    tight = study.run("tight", [*QUICK, "Time integration/Tolerance=4e-5"]).events
    figures["onset moved by 1/100 of the tolerance (s)"] = abs(tight["onset"][0] - onset)
    figures["peak moved by 1/100 of the tolerance (%)"] = abs(
        100 * run.events["peak_slip_rate"][0] / tight["peak_slip_rate"][0] - 100
    )
    figures["first onset on triangles (s)"] = study.run("triangles", [*QUICK, "Mesh/Cell shape=triangles"]).events[
        "onset"
    ][0]
    return figures
