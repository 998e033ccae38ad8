"""Timing contenders in turn, and holding ratios against targets."""

import gc
import statistics
import time

import moocore
import numpy as np

from harmoo.kernels.arrays import rescale


def race(contenders, rounds=5, reference=None, clock=time.process_time):
    """Each contender's median time. They take turns, so a busy moment hits them alike.

    A contender is called with a seed. If it returns a front, its median IGD+ is printed too.
    """
    times, scores = {name: [] for name in contenders}, {name: [] for name in contenders}
    for seed in range(rounds + 1):
        for name, run in contenders.items():
            gc.collect()
            started = clock()
            F = run(seed)
            if seed:  # The first round warms the kernels.
                times[name].append(clock() - started)
            if seed and reference is not None and F is not None:
                F = np.atleast_2d(F).astype(float)
                is_one = F.shape[1] == 1
                scaled = rescale(F, reference), rescale(reference)
                scores[name].append(scaled[0].min() if is_one else moocore.igd_plus(*scaled))
    medians = {name: statistics.median(each) for name, each in times.items()}
    for name, seconds in medians.items():
        measure = "IGD+" if reference is None or reference.shape[1] > 1 else "error"
        quality = f"{measure} {statistics.median(scores[name]):.3g}" if scores[name] else ""
        print(f"  {name:<44}{seconds:9.4f} s   {quality}")
    return medians


def target(what, found, least=None, most=None):
    """Print a measured figure beside its target."""
    is_met = found >= least if most is None else found <= most
    goal = f">= {least:g}" if most is None else f"<= {most:g}"
    print(f"{'met   ' if is_met else 'MISSED'}  {what:<62}{found:8.2f}   ({goal})")
