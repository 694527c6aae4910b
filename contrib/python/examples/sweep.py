"""A sweep on all cores: how stiff must the machine be for the sample to slide steadily?

python3 sweep.py prm/double-direct-shear.prm
"""
import os
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np

import faultnet


def count_events(stiffness: float) -> int:
    settings = {"Boundary left 2/Spring stiffness": f"{stiffness}; none", "End time": 70}
    run = faultnet.run(sys.argv[1], settings | {"Output directory": f"output/sweep/{stiffness:.3g}"})
    # The first yielding may be an event behind any spring.
    return int(np.sum(run.events["onset"] > 10))


stiffnesses = np.geomspace(1e10, 1e11, 6)
# Each run is a process of its own, so threads are enough to start them.
with ThreadPoolExecutor(os.cpu_count()) as pool:
    for stiffness, n_events in zip(stiffnesses, pool.map(count_events, stiffnesses)):
        print(f"{stiffness:.2e} Pa/m: {n_events} events")
