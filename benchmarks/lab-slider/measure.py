import numpy as np

from faultnet_report.output import Array
from harness.case import Figures, Study

QUICK = ["Time integration/Tolerance=1e-5"]
VARIANTS = {"finer mesh": ["Mesh/Global refinements=2"], "quasi-dynamic": ["Time integration/Model name=quasi-dynamic"]}
NORMAL_STRESS = 1e7
SLIP_LAW = ["Faults/Friction law=ruina"] + [
    f"Faults/Ruina/{setting}"
    for setting in (
        "Reference friction=0.6", "Reference velocity=1e-6", "a=0.01", "b=0.005", "Characteristic slip=10e-6"
    )
]


def friction(study: Study, label: str, settings: list[str]) -> tuple[Array, Array]:
    probe = study.run(label, settings).probe("centre")
    return probe["time"], probe["shear_stress"] / NORMAL_STRESS


def oscillation(study: Study, stiffness_ratio: float) -> tuple[float, float]:
    """The growth rate and period after a small step, at this multiple of the critical stiffness."""
    critical = NORMAL_STRESS * (0.01 - 0.005) / 10e-6
    time, values = friction(
        study,
        f"stiffness {stiffness_ratio}",
        [
            f"Material/Shear modulus={stiffness_ratio * critical}",
            "Boundary top/Velocity=1.01e-6; 0",
            "End time=400",
            "Maximum time step=0.1",
        ],
    )
    peaks = np.flatnonzero((values[1:-1] > values[:-2]) & (values[1:-1] >= values[2:]) & (time[1:-1] > 5)) + 1
    steady = 0.6 - 0.005 * np.log(1.01)
    growth = np.polyfit(time[peaks], np.log(values[peaks] - steady), 1)[0]
    return growth, float(np.mean(np.diff(time[peaks])))


def measure(study: Study) -> Figures:
    time, values = friction(study, "step", [])
    figures = {
        "velocity step: peak": values.max(),
        "velocity step: time of peak (s)": time[values.argmax()],
        "velocity step: trough": values.min(),
        "velocity step: time of trough (s)": time[values.argmin()],
        "velocity step: final": values[-1],
    }

    time, values = friction(
        study, "hold", ["Boundary top/Velocity=if(t < 100, 0, 1e-6); 0", "End time=200", "Maximum time step=0.1"]
    )
    figures |= {
        "slide-hold-slide: at 100 s": np.interp(100, time, values),
        "slide-hold-slide: peak": values.max(),
        "slide-hold-slide: time of peak (s)": time[values.argmax()],
    }

    time, values = friction(study, "slip law", [*SLIP_LAW, "Boundary top/Velocity=if(t < 10, 1e-6, 1e-5); 0"])
    figures |= {"slip law: at 13 s": np.interp(13, time, values), "slip law: final": values[-1]}

    (soft, soft_period), (stiff, stiff_period) = oscillation(study, 0.97), oscillation(study, 1.03)
    figures["critical stiffness (1/m)"] = 500 * (0.97 + 0.06 * soft / (soft - stiff))
    figures["period at that stiffness (s)"] = (soft_period + stiff_period) / 2
    return figures
