"""The robust presets, times faster than pymoo's NSGA2 in the everyday settings."""

from functools import partial

from bench_everyday import SETTINGS, ratios, show
from timing import target

from harmoo import MOHS1, MOHS2, MOIPO, SAMOHS, FireflyGA

OURS = {
    cls.__name__: partial(cls, preset="robust") for cls in (MOHS1, MOHS2, SAMOHS, MOIPO, FireflyGA)
}


def main(rounds=5):
    table = {setting: ratios(setting, rounds, OURS) for setting in SETTINGS}
    show(table, least_mean=10)
    for name, found in zip(list(OURS)[:3], table["ZDT1"], strict=False):
        target(f"{name} on ZDT1", found, least=15)
