from harness.case import Figures, Study, default_against, first_event

QUICK = ["End time=26.2"]


def measure(study: Study) -> Figures:
    run = study.run()
    figures = first_event(run, "4", 26.2) | default_against(run, study, "4", 26.2)
    peaks = [run.statistics["max_slip_rate_" + fault].max() for fault in "1234"]
    figures["peak slip rate of fault 4 over the others'"] = peaks[3] / max(peaks[:3])
    figures["onset against the paper (s)"] = figures["first onset (s)"]
    return figures
