import numpy as np

from harness.case import Figures, Study, onsets_in_years

START = "Time integration/Switching/Start slip rate="
QUICK = ["End time=197 * year", "Mesh/Grading=0.005", START + "0.05"]
VARIANTS = {
    "finer mesh": [
        "Mesh/Cell size at faults=115 + min(max(-y - 19e3, 0) / 4, 0.8 * abs(-y - 40e3) + 200)",
        "Mesh/Grading=0.002",
    ],
    "thresholds ten times as high": [START + "1.08e-2"],
    "thresholds ten times as low": [START + "1.08e-4"],
}


def measure(study: Study) -> Figures:
    run = study.run()
    figures = onsets_in_years(run)
    probe = run.probes["dp025"]
    for i, times in enumerate(zip(run.events["onset"], run.events["end"])):
        before, after = np.interp(times, probe["time"], probe["slip"])
        figures[f"slip at 2.5 km in event {i + 1} (m)"] = after - before
    return figures
