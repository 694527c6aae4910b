import numpy as np

from faultnet import YEAR
from harness.case import Figures, Study, onsets_in_years

QUICK = [
    "End time=200 * year",
    "Mesh/Cell size at faults=625 + min(max(sqrt(x^2 + y^2) - 19e3, 0) / 4, 0.8 * abs(sqrt(x^2 + y^2) - 40e3))",
]
VARIANTS = {"finer mesh": ["Mesh/Global refinements=1"], "larger domain": ["Geometry/Dipping fault/Extent=40960e3"]}


def measure(study: Study) -> Figures:
    run = study.run()
    probe = run.probes["dp075"]
    figures = onsets_in_years(run) | {"events": len(run.events["onset"])}
    for i, interval in enumerate(np.sort(np.diff(run.events["onset"])[-4:])):
        figures[f"repeating interval {i + 1} (years)"] = interval / YEAR
    figures["event 1 at 7.5 km: peak slip rate (m/s)"] = probe["slip_rate"][probe["time"] < run.events["end"][0]].max()
    figures["largest normal stress at 7.5 km (MPa)"] = probe["normal_stress"].max() / 1e6
    return figures
