"""Fits a, b and L to a velocity step from 1 to 10 micrometres a second, by Gauss-Newton steps.

python3 fit.py benchmarks/lab-slider/input.prm velocity-step.csv

The record has no header, and two columns: the time since the step, and the friction at the probe `centre`.
"""
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np

import faultnet

KEYS = ["Faults/Dieterich/a", "Faults/Dieterich/b", "Faults/Dieterich/Characteristic slip"]
time, measured = np.loadtxt(sys.argv[2], delimiter=",", unpack=True)


def friction(number: int, logarithms: faultnet.Array) -> faultnet.Array:
    a, b, length = np.exp(logarithms)
    settings = {"Faults/Initial state": length / 1e-6, "End time": time[-1], "Output directory": f"output/fit/{number}"}
    settings["Mesh/Global refinements"] = 1
    probe = faultnet.run(sys.argv[1], settings | dict(zip(KEYS, (a, b, length)))).probes["centre"]
    return np.interp(time, probe["time"], probe["shear_stress"] / probe["normal_stress"])


guess = np.log([0.008, 0.011, 2e-5])
with ThreadPoolExecutor() as pool:
    for _ in range(15):
        curve, *nudged = pool.map(friction, range(4), [guess, *(guess + 0.01 * np.eye(3))])
        step = np.linalg.lstsq((nudged - curve).T / 0.01, measured - curve, rcond=None)[0]
        guess += step / max(1, 2 * np.abs(step).max())
        print("a = {:.5f}, b = {:.5f}, L = {:.3e} m".format(*np.exp(guess)))
        if np.abs(step).max() < 3e-3:
            break
