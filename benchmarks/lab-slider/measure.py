import numpy as np

from faultnet import Array
from harness.case import Figures, Study

QUICK = ["Time integration/Tolerance=1e-5"]
VARIANTS = {"finer mesh": ["Mesh/Global refinements=2"], "quasi-dynamic": ["Time integration/Model name=quasi-dynamic"]}
NORMAL_STRESS = 1e7
# A sample a thousand times as stiff as the spring. Together they are as stiff as the input's layer.
SPRING = ["Material/Shear modulus=1.001e13", "Boundary top/Spring stiffness=1.001e10; none"]
SLIP_LAW = ["Faults/Friction law=ruina"] + [
    f"Faults/Ruina/{setting}"
    for setting in (
        "Reference friction=0.6", "Reference velocity=1e-6", "a=0.01", "b=0.005", "Characteristic slip=10e-6"
    )
]


def friction(study: Study, label: str, settings: list[str]) -> tuple[Array, Array]:
    probe = study.run(label, settings).probes["centre"]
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


def curves(study: Study, rig: str, settings: list[str]) -> tuple[Figures, list[tuple[Array, Array]]]:
    time, values = step = friction(study, f"step {rig}", settings)
    figures = {
        "velocity step: peak": values.max(),
        "velocity step: time of peak (s)": time[values.argmax()],
        "velocity step: trough": values.min(),
        "velocity step: time of trough (s)": time[values.argmin()],
        "velocity step: final": values[-1],
    }

    holding = ["Boundary top/Velocity=if(t < 100, 0, 1e-6); 0", "End time=200", "Maximum time step=0.1"]
    time, values = hold = friction(study, f"hold {rig}", settings + holding)
    figures |= {
        "slide-hold-slide: at 100 s": np.interp(100, time, values),
        "slide-hold-slide: peak": values.max(),
        "slide-hold-slide: time of peak (s)": time[values.argmax()],
    }

    stepping = [*SLIP_LAW, "Boundary top/Velocity=if(t < 10, 1e-6, 1e-5); 0"]
    time, values = slip_law = friction(study, f"slip law {rig}", settings + stepping)
    figures |= {"slip law: at 13 s": np.interp(13, time, values), "slip law: final": values[-1]}
    return figures, [step, hold, slip_law]


def measure(study: Study) -> Figures:
    figures, soft_curves = curves(study, "", [])
    sprung, stiff_curves = curves(study, "spring", SPRING)
    figures |= {"with a spring, " + name: value for name, value in sprung.items()}
    figures["with a spring: largest change of a curve"] = max(
        np.abs(np.interp(time, *soft) - values).max() for soft, (time, values) in zip(soft_curves, stiff_curves)
    )

    (soft, soft_period), (stiff, stiff_period) = oscillation(study, 0.97), oscillation(study, 1.03)
    figures["critical stiffness (1/m)"] = 500 * (0.97 + 0.06 * soft / (soft - stiff))
    figures["period at that stiffness (s)"] = (soft_period + stiff_period) / 2
    return figures
