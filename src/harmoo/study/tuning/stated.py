"""The stated space of each algorithm and part.

A parameter that declares a `tune` range has that. The tables here add choices, conditions, and
the parameters of other packages' algorithms.
"""

from dataclasses import replace
from typing import Any

from harmoo.core.parameters import Parameter
from harmoo.study.catalogue.rivals.pymoo_rivals import CLASSES, GENETIC
from harmoo.study.tuning.dimensions import Choice, Range, Space

_EITHER = Choice([False, True])
_SIZE = Range(20, 200, log=True, whole=True)
_INDEX = Range(2.0, 50.0, log=True)
#: A declared range that spans this factor is logarithmic.
_LOGARITHMIC = 10

#: By the name of the class that declares the parameters. None takes a dimension away.
_ADDED: dict[str, dict[str, Any]] = {
    "Rates": {"bandwidth": Range(0.001, 0.5, log=True)},
    "Pitches": {
        "pitch": Choice(["uniform", "non-uniform"]),
        "bandwidth": Range(0.001, 0.5, log=True, when={"pitch": ["uniform"]}),
        "b": Range(0.5, 10.0, log=True, when={"pitch": ["non-uniform"]}),
    },
    "Trends": {
        **dict.fromkeys(["falls", "rises"], Range(1, 10, whole=True)),
        **dict.fromkeys(["hmcr_falling", "hmcr_rising"], Range(0.7, 1.0)),
        **dict.fromkeys(["par_falling", "par_rising"], Range(0.01, 0.6, log=True)),
        **dict.fromkeys(["K_falling", "K_rising"], Range(0.05, 3.0, log=True)),
    },
    "Truncating": {"normalize": replace(_EITHER, when={"thinning": ["truncation"]})},
    "Inclined": {"straight": _EITHER},
    "Dropping": {"drop_pressure": Range(0.0, 10.0)},
    "Hybrid": {"crossover_prob": Range(0.5, 1.0)},
    "HSS": {"pop_size": Range(20, 2000, log=True, whole=True)},
    "CHSSGA": {"p_copy": Range(0.0, 0.9)},
    "FireflyMove": {"guides": Choice(["archive", "both", "none"])},
    "HypersphereMove": {"map": Choice(["liebovitch", "uniform"])},
    "_PerVariable": {"prob_var": Range(0.005, 0.5, log=True)},
    "PolynomialMutation": {"eta": _INDEX},
    "HarmonyCrossover": {"n_parents": Range(2, 10, whole=True)},
    "MultiParentCrossover": {"n_parents": Range(2, 10, whole=True)},
    "Composed": {
        "mating": Choice(
            [None, "Improvisation", "AdaptiveImprovisation", "InclinedPlanes", "FireflyMove"]
        ),
        "crossover": Choice([None, "SBX", "HarmonyCrossover"]),
        "mutation": Choice([None, "PolynomialMutation", "PitchMutation", "NonUniformMutation"]),
        "survival": Choice(["RankAndTruncate", "FonsecaFlemingSurvival", "HypervolumeSurvival"]),
    },
    "Frugal": {"pop_size": None},
    "Restarted": {"pop_size": None},
    "MOEADDE": {"normalize": _EITHER},
    "CCMO": {"normalize": _EITHER, "operator": Choice(["ga", "de"])},
    "_DeapGA": {"mutation_prob": Range(0.005, 0.5, log=True)},
    "SBX": {"prob": Range(0.5, 1.0), "eta": _INDEX},
    "PM": {"prob": Range(0.1, 1.0), "eta": _INDEX},
}
#: Our own changes. Tuning leaves a published algorithm published, so it needs the robust preset.
_OURS: dict[str, Space] = {
    "Guidance": {"cap_rates": _EITHER, "lead": Range(0.0, 0.9)},
    "Near": {"neighbours": Range(3, 30, log=True, whole=True)},
    "Landing": {"p_variable": Range(0.1, 1.0), "n_mutated": Range(0.0, 3.0)},
    "Shaped": {"directions": Choice(["uniform", "covariance"])},
}
_GA: Space = {
    "crossover_prob": Range(0.5, 1.0),
    "crossover_eta": _INDEX,
    "mutation_prob": Range(0.1, 1.0),
    "mutation_eta": _INDEX,
}
_DE: Space = {"CR": Range(0.0, 1.0), "F": Range(0.1, 1.0)}
_RIVALS: dict[str, Space] = {
    "moead": {"n_neighbors": Range(5, 20, whole=True), "prob_neighbor_mating": Range(0.5, 1.0)},
    "rvea": {"alpha": Range(1.0, 5.0), "adapt_freq": Range(0.05, 0.5)},
    "gde3": _DE,
    "de": _DE | {"variant": Choice(["DE/best/1/bin", "DE/rand/1/bin", "DE/rand/1/exp"])},
    "pso": {
        "adaptive": _EITHER,
        "w": Range(0.3, 0.95, when={"adaptive": [False]}),
        **dict.fromkeys(["c1", "c2"], Range(0.5, 2.5, when={"adaptive": [False]})),
        "max_velocity_rate": Range(0.05, 1.0, log=True),
    },
    "cmopso": {
        "elite_size": Range(5, 20, whole=True),
        "mutation_rate": Range(0.0, 1.0),
        "max_velocity_rate": Range(0.05, 1.0, log=True),
    },
}


def space_of_class(cls: type, is_published: bool = False) -> Space:
    """That of one of our algorithms or parts, or of a subclass."""
    space: dict[str, Any] = {}
    for base in reversed(cls.__mro__):
        for name, one in vars(base).items():
            if isinstance(one, Parameter) and one.tune:
                low, high = one.tune
                is_log = low > 0 and high >= _LOGARITHMIC * low
                space[name] = Range(low, high, is_log, whole=type(low) is type(high) is int)
        if base.__module__.startswith(("harmoo.", "pymoo.operators.")):
            space |= _ADDED.get(base.__name__, {})
            space |= {} if is_published else _OURS.get(base.__name__, {})
    for base in cls.__mro__:  # Some parameters have no effect beside another.
        for switch in vars(base).get("supersedes", {}).keys() & space.keys():
            space |= dict.fromkeys(vars(base)["supersedes"][switch])
    return {name: one for name, one in space.items() if one is not None}


def space_of_rival(name: str) -> Space:
    """That of one of pymoo's algorithms, by its name in a study."""
    if name not in CLASSES or name == "random":
        return {}
    return {"pop_size": _SIZE, **(_GA if name in GENETIC else {}), **_RIVALS.get(name, {})}
