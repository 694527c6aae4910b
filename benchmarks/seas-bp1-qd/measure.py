from faultnet import YEAR
from harness.case import Figures, Study, onsets_in_years

QUICK = ["End time=400 * year", "Mesh/Cell size at faults=460 + min(max(-y - 19e3, 0) / 4, 0.8 * abs(-y - 40e3))"]
VARIANTS = {"finer mesh": ["Mesh/Global refinements=1"], "larger domain": ["Geometry/Dipping fault/Extent=40960e3"]}


def measure(study: Study) -> Figures:
    run = study.run()
    return onsets_in_years(run) | {"recurrence (years)": (run.events["onset"][-1] - run.events["onset"][-2]) / YEAR}
