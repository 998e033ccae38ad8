"""RE: sixteen engineering problems (Tanabe and Ishibuchi, 2020).

Where the original design problem has constraints, the sum of their violations is the last
objective. Each function here returns the other objectives, and margins that should be 0 or more.
"""

from collections.abc import Callable
from functools import cache
from importlib import resources
from typing import Any, TypeAlias

import numpy as np
from numpy import pi, sqrt

from harmoo.kernels.arrays import Matrix, Vector
from harmoo.kernels.fronts.ranking import nondominated
from harmoo.problems.benchmarks.benchmark import Benchmark

Results: TypeAlias = tuple[list[Vector], list[Vector]]
Formula: TypeAlias = Callable[..., Results]
#: By number, whose first digit counts the objectives: the formula, and the variables' bounds.
PROBLEMS: dict[int, tuple[Formula, tuple[tuple[float, float], ...]]] = {}
#: The file of good designs, from which the approximate fronts come.
DESIGNS = "engineering.npz"


class RE(Benchmark):
    """One of RE21 to RE91. Its front is an approximation."""

    def __init__(self, number: int) -> None:
        lower, upper = np.array(PROBLEMS[number][1], float).T
        super().__init__(len(lower), number // 10, xl=lower, xu=upper, vtype=float)
        self.number = number

    def name(self) -> str:
        return f"RE{self.number}"

    def objectives(self, X: Matrix) -> list[Vector]:
        with np.errstate(divide="ignore", invalid="ignore"):  # A bound of RE22 divides by 0.
            objectives, margins = PROBLEMS[self.number][0](*X.T)
        return (
            [*objectives, np.maximum(0.0 - np.array(margins), 0).sum(0)] if margins else objectives
        )

    def front(self) -> Matrix:
        F = self.values(np.clip(_designs()[self.name()], self.xl, self.xu))
        return F[np.sort(nondominated(F))]


@cache
def _designs() -> dict[str, Matrix]:
    with (resources.files(__package__) / DESIGNS).open("rb") as file:
        return dict(np.load(file))


def _problem(number: int, *bounds: tuple[float, float]) -> Callable[[Formula], Formula]:
    return lambda formula: PROBLEMS.setdefault(number, (formula, bounds))[0]


def _nearest(values: Vector, sizes: str) -> Vector:
    offered = _sizes(sizes)
    return np.asarray(offered[np.abs(values[:, None] - offered).argmin(axis=1)])


@cache
def _sizes(text: str) -> Vector:
    return np.array(text.split(), float)


_BARS = """.2 .31 .4 .44 .6 .62 .79 .8 .88 .93 1 1.2 1.24 1.32 1.4 1.55 1.58 1.6 1.76 1.8 1.86 2
    2.17 2.2 2.37 2.4 2.48 2.6 2.64 2.79 2.8 3 3.08 3.1 3.16 3.41 3.52 3.6 3.72 3.95 3.96 4 4.03 4.2
    4.34 4.4 4.65 4.74 4.8 4.84 5 5.28 5.4 5.53 5.72 6 6.16 6.32 6.6 7.11 7.2 7.8 7.9 8 8.4 8.69 9
    9.48 10.27 11 11.06 11.85 12 13 14 15"""
_WIRES = """.009 .0095 .0104 .0118 .0128 .0132 .014 .015 .0162 .0173 .018 .02 .023 .025 .028 .032
    .035 .041 .047 .054 .063 .072 .08 .092 .105 .12 .135 .148 .162 .177 .192 .207 .225 .244 .263
    .283 .307 .331 .362 .394 .4375 .5"""
_PANELS = (0.5, 1.5), (0.45, 1.35), (0.5, 1.5), (0.5, 1.5), (0.875, 2.625), (0.4, 1.2), (0.4, 1.2)


@_problem(21, (1, 3), (2**0.5, 3), (2**0.5, 3), (1, 3))
def _four_bar_truss(a: Any, b: Any, c: Any, d: Any) -> Results:
    volume = 200 * (2 * a + sqrt(2) * b + sqrt(c) + d)
    return [volume, 0.02 * (1 / a + sqrt(2) / b - sqrt(2) / c + 1 / d)], []


@_problem(22, (0.2, 15), (0, 20), (0, 40))
def _concrete_beam(steel: Any, width: Any, depth: Any) -> Results:
    steel = _nearest(steel, _BARS)
    strength = steel * (depth - 7.735 * steel / width)
    return [29.4 * steel + 0.6 * width * depth], [strength - 180, 4 - depth / width]


@_problem(23, (1, 100), (1, 100), (10, 200), (10, 240))
def _pressure_vessel(shell: Any, head: Any, r: Any, length: Any) -> Results:
    shell, head = shell.round() / 16, head.round() / 16
    cost = (
        shell * (0.6224 * r * length + shell * (3.1661 * length + 19.84 * r)) + 1.7781 * head * r**2
    )
    volume = pi * r**2 * (length + 4 / 3 * r)
    return [cost], [shell - 0.0193 * r, head - 0.00954 * r, volume - 1_296_000]


@_problem(24, (0.5, 4), (0.5, 50))
def _hatch_cover(flange: Any, height: Any) -> Results:
    bending, deflection = 4500 / (flange * height), 5.62 / (7 * flange * height**2)
    loads = bending / 700, 4 / height, deflection / 1.5, bending / (7000 * flange**2)
    return [flange + 120 * height], [1 - load for load in loads]


@_problem(25, (1, 70), (0.6, 3), (0.09, 0.5))
def _coil_spring(coils: Any, outer: Any, wire: Any) -> Results:
    coils, wire = coils.round(), _nearest(wire, _WIRES)
    index, stiffness = outer / wire, 11.5e6 * wire**4 / (8 * coils * outer**3)
    wahl = (4 * index - 1) / (4 * index - 4) + 0.615 / index
    length = 1000 / stiffness + 1.05 * (coils + 2) * wire
    margins = [189_000 - 8000 * wahl * outer / (pi * wire**3), 14 - length, index - 3]
    # One more constraint of the source holds with equality for every design.
    margins += [6 - 300 / stiffness, 1.25 - 700 / stiffness]
    return [pi**2 * outer * wire**2 * (coils + 2) / 4], margins


@_problem(31, (1e-5, 100), (1e-5, 100), (1, 3))
def _two_bar_truss(a: Any, b: Any, height: Any) -> Results:
    long, short = np.hypot(4, height), np.hypot(1, height)
    volume, stress = a * long + b * short, 20 * long / (a * height)
    return [volume, stress], [0.1 - volume, 1e5 - stress, 1e5 - 80 * short / (b * height)]


@_problem(32, (0.125, 5), (0.1, 10), (0.1, 10), (0.125, 5))
def _welded_beam(h: Any, length: Any, t: Any, b: Any) -> Results:
    cost = 1.10471 * h**2 * length + 0.04811 * t * b * (14 + length)
    radius, throat = np.hypot(length, h + t) / 2, sqrt(2) * h * length
    direct = 6000 / throat
    twisting = 3000 * (14 + length / 2) * radius / (throat * (length**2 / 12 + (h + t) ** 2 / 4))
    shear = sqrt(direct**2 + direct * twisting * length / radius + twisting**2)
    buckling = 4.013 * 30e6 / 6 / 14**2 * t * b**3 * (1 - t / 28 * sqrt(30 / 48))
    margins = [13_600 - shear, 30_000 - 504_000 / (b * t**2), b - h, buckling - 6000]
    return [cost, 2.1952 / (b * t**3)], margins


@_problem(33, (55, 80), (75, 110), (1000, 3000), (11, 20))
def _disc_brake(inner: Any, outer: Any, force: Any, discs: Any) -> Results:
    squares, cubes = outer**2 - inner**2, outer**3 - inner**3
    torque = force * discs * cubes / squares
    margins = [outer - inner - 20, 0.4 - force / (3.14 * squares)]
    margins += [1 - 2.22e-3 * force * cubes / squares**2, 2.66e-2 * torque - 900]
    return [4.9e-5 * squares * (discs - 1), 9.82e6 / torque], margins


@_problem(34, *[(1, 3)] * 5)
def _crashworthiness(a: Any, b: Any, c: Any, d: Any, e: Any) -> Results:
    mass = 1640.2823 + 2.3573285 * a + 2.3220035 * b + 4.5688768 * c + 7.7213633 * d + 4.4559504 * e
    pulse = 6.5856 + a * (1.15 - 0.1106 * a - 0.3695 * d + 0.0861 * e) + b * (0.3628 * d - 1.0427)
    pulse += c * (0.9738 - 0.3437 * c) + d * (0.8364 + 0.1764 * d)
    intrusion = b * (0.1024 - 0.0073 * a - 0.0241 * b + 0.024 * c - 0.0118 * d) + 0.0181 * a
    intrusion += c * (0.0421 - 0.0204 * d - 0.008 * e) + 0.0109 * d**2 - 0.0551
    return [mass, pulse, intrusion], []


@_problem(35, (2.6, 3.6), (0.7, 0.8), (17, 28), (7.3, 8.3), (7.3, 8.3), (2.9, 3.9), (5, 5.5))
def _speed_reducer(b: Any, m: Any, z: Any, l1: Any, l2: Any, d1: Any, d2: Any) -> Results:
    z = z.round()
    weight = 0.7854 * (b * m**2 * (10 / 3 * z**2 + 14.933 * z - 43.0934) + l1 * d1**2 + l2 * d2**2)
    weight += 7.477 * (d1**3 + d2**3) - 1.508 * b * (d1**2 + d2**2)
    pitch, shafts = m * z, ((l1, d1, 1.69e7), (l2, d2, 1.575e8))
    stresses = [
        sqrt((745 * span / pitch) ** 2 + torque) / (0.1 * d**3) for span, d, torque in shafts
    ]
    margins = [1 / 27 - 1 / (b * m * pitch), 1 / 397.5 - 1 / (b * pitch**2), 40 - pitch]
    margins += [1 / 1.93 - span**3 / (pitch * d**4) for span, d, _ in shafts]
    margins += [12 - b / m, b / m - 5, l1 - 1.5 * d1 - 1.9, l2 - 1.1 * d2 - 1.9]
    return [weight, stresses[0]], [*margins, 1300 - stresses[0], 1100 - stresses[1]]


@_problem(36, *[(12, 60)] * 4)
def _gear_train(*teeth: Any) -> Results:
    a, b, c, d = whole = np.round(teeth)
    error = np.abs(6.931 - c * d / (a * b))
    return [error, whole.max(axis=0)], [0.5 - error / 6.931]


@_problem(37, *[(0, 1)] * 4)
def _rocket_injector(a: Any, h: Any, o: Any, t: Any) -> Results:
    face = 0.692 + a * (0.477 - 0.167 * a - 0.0129 * h - 0.0634 * o - 0.0521 * t)
    face += h * (0.0796 * h - 0.0257 * o + 0.00156 * t - 0.687)
    face += o * (0.0877 * o + 0.00198 * t - 0.08) + t * (0.0184 * t - 0.065)
    flame = 0.153 + a * (0.175 * a + 0.0185 * h - 0.251 * o + 0.0134 * t - 0.322)
    flame += h * (0.396 - 0.0701 * h + 0.179 * o + 0.0296 * t)
    flame += o * (0.424 + 0.015 * o + 0.0752 * t) + t * (0.0226 + 0.0192 * t)
    tip = 0.37 + a * (0.0141 * h + 0.208 * o + 0.353 * t - 0.135 * a - 0.205)
    tip += h * (0.0307 + 0.0998 * h - 0.0301 * o) + o * (0.108 - 0.226 * o - 0.0497 * t)
    tip += t * (1.019 - 0.423 * t - 0.184 * a * t) + a**2 * (0.202 * h - 0.281 * o)
    tip += h * (0.281 * o * (o - a) - 0.342 * a * h - 0.245 * h * o)
    return [face, flame, tip], []


@_problem(41, *_PANELS)
def _side_impact(a: Any, b: Any, c: Any, d: Any, e: Any, f: Any, g: Any) -> Results:
    weight = 1.98 + 4.9 * a + 6.67 * b + 6.98 * c + 4.01 * d + 1.78 * e + 1e-5 * f + 2.73 * g
    force, pillar = 4.72 - 0.5 * d - 0.19 * b * c, 10.58 - b * (0.674 * a + 0.67275)
    door = 16.45 - 0.489 * c * g - 0.843 * e * f
    margins = [
        0.3717 * b * d + 0.0092928 * c - 0.16,
        0.059 + a * (0.0159 * b + 0.06486) + 0.019 * b * g - 0.0144 * c * e - 0.0154464 * f,
        0.106 + 0.0587118 * a + b * (0.018 * (b + g) - 0.03099 * f) - 0.030408 * c
        + e * (0.00364 * f - 0.00817),
        b * (0.61 - 0.227 * b) + 0.031296 * c + 0.031872 * g - 0.42,
        3.02 + 4.2 * a * b - 3.818 * c - 1.27296 * f + 2.68065 * g,
        b * (5.057 * a + 3.795) - 2.95 * c + 3.4431 * g - 3.31728,
        4.4505 * a + 9.9 * b - 14.36,
    ]  # fmt: skip
    return [weight, force, (pillar + door) / 2], [*margins, 4 - force, 9.9 - pillar, 15.7 - door]


@_problem(42, (150, 274.32), (20, 32.31), (13, 25), (10, 11.71), (14, 18), (0.63, 0.75))
def _bulk_carrier(L: Any, B: Any, D: Any, T: Any, knots: Any, block: Any) -> Results:
    displacement, froude = 1.025 * L * B * T * block, 0.5144 * knots / sqrt(9.8065 * L)
    admiralty = (4977.06 * block - 8105.61) * block + 4456.51
    admiralty += froude * ((12_817 - 10_847.2 * block) * block - 6960.32)
    power = displacement ** (2 / 3) * knots**3 / admiralty
    steel, outfit = (
        0.034 * L**1.7 * B**0.7 * D**0.4 * block**0.5,
        L**0.8 * B**0.6 * D**0.3 * block**0.1,
    )
    weight = steel + outfit + 0.17 * power**0.9
    deadweight, daily_fuel = displacement - weight, 0.00456 * power + 0.2
    sea_days = 5000 / 24 * knots  # The suite multiplies by the speed, where it should divide.
    cargo = deadweight - daily_fuel * (sea_days + 5) - 2 * sqrt(deadweight)
    trips = 350 / (sea_days + cargo / 4000 + 1)
    cost = 0.26 * (2000 * steel**0.85 + 3500 * outfit + 2400 * power**0.8) + 4e4 * deadweight**0.3
    cost += trips * (105 * daily_fuel * sea_days + 6.3 * deadweight**0.8)
    metacentre = 0.53 * T + (0.085 * block - 0.002) * B**2 / (T * block) - 1 - 0.52 * D
    margins = [L / B - 6, 15 - L / D, 19 - L / T, 0.45 * deadweight**0.31 - T, 0.7 * (D + 1) - T]
    margins += [5e5 - deadweight, deadweight - 3000, 0.32 - froude, metacentre - 0.07 * B]
    return [cost / (cargo * trips), weight, -cargo * trips], margins


@_problem(61, (0.01, 0.45), (0.01, 0.1), (0.01, 0.1))
def _storm_drainage(storage: Any, treatment: Any, overflow: Any) -> Results:
    u = 1 / (storage * treatment)
    costs = [106_780.37 * (treatment + overflow) + 61_704.67, 3000 * storage]
    costs += [305_700 * 2289 / (0.06 * 2289) ** 0.65 * treatment]
    costs += [572_250 * np.exp(2.74 - 39.75 * treatment + 9.9 * overflow)]
    limits = (
        *((1.08, 0.00139 * u, 4.94), (1.0986, 0.000306 * u, 1.082)),
        *((45_948.98, 12.307 * u, 49_408.24), (16_696.71, 2.098 * u, 8046.33)),
        *((10_705.04, 2.138 * u, 7883.39), (2136.54, 0.417 / u, 1721.26)),
        (604.48, 0.164 * u, 631.13),
    )
    margins = [limit - load - slope * overflow for limit, load, slope in limits]
    return [*costs, 25 * (1.39 * u + 4940 * overflow - 80)], margins


@_problem(91, *_PANELS)
def _car_cab(a: Any, b: Any, c: Any, d: Any, e: Any, f: Any, g: Any) -> Results:
    """The suite draws four more variables at random. Here they have their means."""
    p, q = 0.345, 0.192
    weight = 1.98 + 4.9 * a + 6.67 * b + 6.98 * c + 4.01 * d + 1.75 * e + 1e-5 * f + 2.73 * g
    middle = 0.214 - a * (0.131 * p + 0.0704 * q) + b * (0.03099 * f - 0.018 * (b + g))
    middle += c * (0.0208 * p + 0.121 * q) + e * (0.00817 - 0.00364 * f)
    ribs = 109.2 + 22 * p * q + 6.768 * c - b * (9.257 * a + 11 * p + 9.9) - 12.9 * a * p
    loads = [
        1.16 - 0.3717 * b * d - 0.484 * c * q,
        (0.261 - a * (0.0159 * b + 0.188 * p) - 0.019 * b * g + 0.0144 * c * e + 0.08045 * f * q)
        / 0.32,
        middle / 0.32,
        (0.74 + b * (0.227 * b - 0.61) - 0.163 * c * p - 0.166 * g * q) / 0.32,
        (ribs + 6.63 * f * q - 17.75 * g * p) / 96,
        (4.72 - 0.5 * d - 0.19 * b * c) / 4,
        (10.58 - b * (0.674 * a + 1.95 * p)) / 9.9,
        (16.45 - 0.489 * c * g - 0.843 * e * f) / 15.7,
    ]
    return [weight, *np.maximum(loads, 0)], []
