"""Seeded models, from a laboratory sample to a crustal block, come out right with default numerics.

Each is compared with the quasi-dynamic integration, which has other steps, another solver and small sliding.
SWEEP_SIZE in the environment asks for more of them.
"""
import os
import random
import unittest

import numpy as np

from support import ROOT, ProgramTest


def draw(seed):
    """The settings of a model that is driven through several weakening distances, and its typical slip."""
    rng = random.Random(seed)

    def between(low, high):
        return float(np.exp(rng.uniform(np.log(low), np.log(high))))

    size, modulus = between(0.05, 3e4), between(3e9, 4e10)
    stress = modulus * between(1e-4, 3e-3)
    speed = between(1e-10, 1e-8) if size > 100 else between(1e-8, 1e-5)
    a = between(0.005, 0.012)
    b = a * rng.choice([0.4, 0.9, 1.6, 2.2])
    distance = size * between(0.25, 0.4) * b * stress / modulus
    travel = 25 * a * stress * size / modulus + 10 * distance
    n_blocks = rng.choice([2, 2, 3])
    lengths = [size * rng.uniform(1.5, 2.5) for _ in range(n_blocks)]
    is_antiplane = rng.random() < 0.25
    rest = "" if is_antiplane else "; 0"
    drive = rng.choice(["1", "if(t < T / 2, 0.7, 2)", "if(abs(t - T / 3) < T / 6, 0, 1.5)", "min(4 * t / T, 1.2)"])
    settings = {
        "Deformation": "antiplane" if is_antiplane else "plane strain",
        "End time": travel / speed,
        "Geometry/Layered blocks/Lengths": ", ".join(f"{length:.6e}" for length in lengths),
        "Geometry/Layered blocks/Thicknesses": ", ".join([f"{size / n_blocks:.6e}"] * n_blocks),
        "Geometry/Layered blocks/Offsets": ", ".join(f"{size * rng.uniform(-0.1, 0.1):.6e}" for _ in lengths),
        "Mesh/Cell size at faults": size / 10,
        "Mesh/Grading": 10 / size,
        "Material/Shear modulus": modulus,
        "Material/Density": 2700,
        "Boundary bottom/Velocity": "0" + rest,
        "Boundary top/Velocity": f"{speed} * " + drive.replace("T", str(travel / speed)) + rest,
        "Faults/Shear prestress": 0.59 * stress,
        "Faults/Initial state": 3 * distance / speed,
        "Faults/Dieterich/Reference friction": 0.6,
        "Faults/Dieterich/Reference velocity": speed,
        "Faults/Dieterich/a": a,
        "Faults/Dieterich/b": b,
        "Faults/Dieterich/Characteristic slip": distance,
        "Postprocess/List of postprocessors": "statistics",
    }
    if not is_antiplane and rng.random() < 0.5:
        settings |= {"Faults/Normal stress": "coupled", "Faults/Normal prestress": stress}
    else:
        settings["Faults/Normal stress"] = stress
    return [f"{key}={value}" for key, value in settings.items()], speed, travel


def total(statistics, quantity):
    return sum(values for name, values in statistics.items() if name[:-1] == quantity)


class Sweep(ProgramTest):
    def test_default_numerics_agree_with_the_quasi_dynamic_ones(self):
        for seed in range(int(os.environ.get("SWEEP_SIZE", 12))):
            with self.subTest(seed=seed):
                settings, speed, travel = draw(seed)
                blocks = ROOT / "tests" / "data" / "blocks.prm"
                screen = self.faultnet(blocks, *settings).stdout
                self.faultnet(blocks, *settings, "Time integration/Model name=quasi-dynamic", output="static")
                dynamic, static = self.output().statistics, self.output("static").statistics
                self.assertIn("Energy: good", screen)
                self.assertLess(dynamic["step"][-1] + dynamic["rejected_steps"].sum(), 10000)

                # Inertia matters once slip has run away. Until then, the curves of slip against time lie together.
                runs = (dynamic, static)
                rates = [total(run, "mean_slip_rate_") / speed for run in runs]
                end = min(np.append(run["time"][rate > 1e3], np.inf)[0] for run, rate in zip(runs, rates))
                times = dynamic["time"][dynamic["time"] <= end]
                slip = total(dynamic, "mean_slip_")
                earlier, later = (np.interp(times + shift * travel / speed, static["time"], total(static, "mean_slip_"))
                                  for shift in (-0.01, 0.01))
                self.assertLess((earlier - slip[: len(times)]).max(), 0.01 * travel)
                self.assertLess((slip[: len(times)] - later).max(), 0.01 * travel)
                self.assertLess(slip[-1], 3 * travel)
                self.assertLess(rates[1].max(), 1e5 if rates[0].max() < 1e3 else np.inf)
                self.assertLess(rates[0].max(), 1e5 if rates[1].max() < 1e3 else np.inf)


if __name__ == "__main__":
    unittest.main()
