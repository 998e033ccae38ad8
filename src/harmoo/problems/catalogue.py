"""Problems by name."""

import re
from collections.abc import Callable
from functools import partial
from inspect import signature
from typing import Any

import pymoo.problems
from pymoo.core.problem import Problem

from harmoo.core.checks import suggest
from harmoo.problems.benchmarks import cec, cec2010, coco, engineering, maf, textbook
from harmoo.problems.benchmarks.cf import CF
from harmoo.problems.benchmarks.lircmop import LIRCMOP
from harmoo.problems.benchmarks.lsmop import LSMOP
from harmoo.problems.benchmarks.multi import BinaryZDT5, Fonseca, HeatPipe, Schaffer
from harmoo.problems.benchmarks.portfolio import Portfolio
from harmoo.problems.benchmarks.single import FUNCTIONS, Formula
from harmoo.problems.benchmarks.uf import UF
from harmoo.problems.moving import dynamic
from harmoo.problems.noise import noisy
from harmoo.problems.routes.buses import SchoolBus
from harmoo.problems.routes.colouring import Colouring
from harmoo.problems.routes.tour import random_tour
from harmoo.problems.variants import rotated, shifted

#: The suites that other packages evaluate, with the number of functions in each.
SUITES = coco.SUITES | cec.SUITES


def _dascmop(number: int, difficulty: Any = 8, **options: Any) -> Problem:
    """pymoo has no default, and two names for the argument. Its 8 is (0.5, 0.5, 0.5)."""
    difficulty = options.pop("difficulty_factors", difficulty)
    return pymoo.problems.get_problem(f"dascmop{number}", difficulty, **options)


_OWN: dict[str, Callable[..., Problem]] = {
    "schaffer": Schaffer,
    "fonseca": Fonseca,
    "heat_pipe": HeatPipe,
    "portfolio": Portfolio,
    "tour": random_tour,
    "school_bus": SchoolBus,
    "colouring": Colouring,
    "zdt5": BinaryZDT5,
    **{name: partial(Formula, name) for name in FUNCTIONS},
    **{name: partial(textbook.Textbook, name) for name in textbook.FUNCTIONS},
    **{f"c{n:02}": partial(cec2010.CEC2010, n) for n in range(1, cec2010.COUNT + 1)},
    **{
        f"{family}{number}": partial(make, number)
        for family, make, numbers in (
            ("uf", UF, range(1, 11)),
            ("cf", CF, range(1, 11)),
            ("re", engineering.RE, engineering.PROBLEMS),
            ("lircmop", LIRCMOP, range(1, 15)),
            ("maf", maf.maf, range(1, 16)),
            ("lsmop", LSMOP, range(1, 10)),
        )
        for number in numbers
    },
    **{f"dascmop{number}": partial(_dascmop, number) for number in range(1, 10)},
    "idtlz1": partial(pymoo.problems.get_problem, "dtlz1^-1"),
    "idtlz2": maf.InvertedDTLZ2,
    **{
        f"{suite}-f{number}": partial(cec.CEC if suite in cec.SUITES else coco.Coco, suite, number)
        for suite, last in SUITES.items()
        for number in range(1, last + 1)
    },
}
_VARIANTS: dict[str, Callable[..., Problem]] = {
    "shifted": shifted,
    "rotated": rotated,
    "dynamic": dynamic,
    "noisy": noisy,
}

# pymoo keeps its names inside a function. These serve `problem_names` and the suggestions.
_FAMILIES = {"zdt": 6, "dtlz": 7, "wfg": 9, "ctp": 8, "mw": 14, "zcat": 20, "g": 24}
_PYMOO = [
    *(f"{family}{n}" for family, last in _FAMILIES.items() for n in range(1, last + 1)),
    *("c1dtlz1", "c1dtlz3", "c2dtlz2", "c3dtlz1", "c3dtlz4"),
    *("kursawe", "bnh", "osy", "srn", "tnk", "truss2d", "welded_beam", "carside"),
    *("ackley", "griewank", "himmelblau", "rastrigin", "rosenbrock", "schwefel", "sphere"),
    *("zakharov", "pressure_vessel", "cantilevered_beam"),
]


def problem_names() -> list[str]:
    """harmoo's problems, then the commonest of pymoo's. `get_problem` takes all of pymoo's."""
    return list(dict.fromkeys([*_OWN, *_PYMOO]))


def family_of(name: str) -> str | None:
    """The name of the numbered series that a problem belongs to, such as `uf` or `bbob`."""
    if re.fullmatch(r"c\ddtlz\d|c\d\d", name):
        return "cdtlz" if "dtlz" in name else "cec2010"
    found = re.fullmatch(r"(.+)-f\d+|([a-z]+)\d+", name)
    return found and (found[1] or found[2])


def problems_in(text: str) -> list[str]:
    """The names in a suite such as `re`, or a range such as `uf1..uf7`. For other texts, none.

    Raises:
        ValueError: If a range's ends are not of one suite, in order.
    """
    prefix, rest = re.findall(rf"(?s)((?:(?:{'|'.join(_VARIANTS)})-)*)(.*)", text.lower())[0]
    names, ends = problem_names(), re.fullmatch(r"([\w-]*\d)\s*\.\.\s*([\w-]*\d)", rest)
    family = family_of(_spelt(ends[1])) if ends else _spelt(rest)
    members = [name for name in names if family and family_of(name) == family]
    members.sort(key=lambda name: [int(x) for x in re.findall(r"\d+", name)])
    if ends:
        first, last = _spelt(ends[1]), _spelt(ends[2].removeprefix(prefix))
        last = re.sub(r"\d+$", last, first) if last.isdecimal() else last
        if not {first, last} <= set(members) or members.index(first) > members.index(last):
            whole = f"{members[0]}..{members[-1]}" if members else "uf1..uf7"
            raise ValueError(f"{text} is no range of problems, such as {whole}")
        members = members[members.index(first) : members.index(last) + 1]
    return [prefix + name for name in members]


def _spelt(name: str) -> str:
    """Without the hyphen of LIR-CMOP, DAS-CMOP or C1-DTLZ1."""
    return re.sub(r"^(lir|das|c\d?|i)[-_](?=cmop|dtlz)", r"\1", name)


def suite_of(name: str) -> str | None:
    """The one of `SUITES` to which a name such as `bbob-f3` belongs."""
    suite = re.sub(r"-f\d+$", "", name)
    return suite if suite in SUITES else None


def is_variant(name: str) -> bool:
    """Whether the name asks for a seeded variant of another problem."""
    return name.lower().partition("-")[0] in _VARIANTS


def get_problem(name: str, **options: Any) -> Problem:
    """A problem of harmoo's or of pymoo's.

    Args:
        name: In any letter case. The prefixes `shifted-`, `rotated-`, `dynamic-` and `noisy-` ask
            for a variant.
        **options: Passed to the problem. A variant also takes the arguments of its function.
            WFG, for which pymoo has no defaults, gets two objectives and 20 distance variables.

    Raises:
        ValueError: If the name or an option is unknown.

    >>> get_problem("shifted-dtlz2", n_obj=5, n_var=14, seed=3).n_obj
    5
    """
    name = name.lower()
    if is_variant(name):
        prefix, _, inner = name.partition("-")
        make = _VARIANTS[prefix]
        own = {key: options.pop(key) for key in signature(make).parameters if key in options}
        inner_seed = {"seed": own["seed"]} if is_variant(inner) and "seed" in own else {}
        return make(get_problem(inner, **options, **inner_seed), **own)
    name = _spelt(re.sub(r"^cec2010[-_]", "", name))
    if (suite := suite_of(name)) and name not in _OWN:
        raise ValueError(
            f"there is no problem {name!r}; use {suite}-f1 to {suite}-f{SUITES[suite]}"
        )
    if re.fullmatch(r"wfg\d", name):
        n_obj = options.setdefault("n_obj", 2)
        options.setdefault("n_var", options.get("k", max(2 * (n_obj - 1), 4)) + 20)
    try:
        problem = _OWN.get(name, partial(pymoo.problems.get_problem, name))(**options)
    except TypeError as error:
        raise ValueError(f"problem {name!r} cannot take the options {options}: {error}") from None
    except Exception as error:
        if str(error) != "Problem not found.":
            raise
        if name in problem_names():
            raise ValueError(f"this pymoo has no {name}; upgrade to pymoo 0.6.2") from None
        raise ValueError(f"there is no problem {name!r}{suggest(name, problem_names())}") from None
    # pymoo files unknown keywords under `data`, and goes on with its defaults.
    for option in options.keys() & problem.data.keys():
        hint = suggest(option, ["n_var", "n_obj"])
        raise ValueError(f"problem {name!r} has no option {option!r}{hint}")
    if problem.n_obj > problem.n_var and name.startswith("dtlz"):
        raise ValueError(f"{name} with n_obj={problem.n_obj} needs n_var of at least as many")
    return problem
