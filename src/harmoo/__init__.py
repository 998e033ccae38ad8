"""Optimisers for pymoo and DEAP: published ones, two of our own, and a journal of evaluations.

>>> from pymoo.optimize import minimize
>>> from pymoo.problems import get_problem
>>> minimize(get_problem("zdt1"), SAMOHS(), ("n_eval", 25_000), seed=1).F.shape
(100, 2)
"""

from typing import TYPE_CHECKING

from harmoo import _startup, legacy  # noqa: F401
from harmoo.algorithms.composed import Composed
from harmoo.algorithms.ensemble import Ensemble
from harmoo.algorithms.fireflies.firefly import Firefly
from harmoo.algorithms.fireflies.firefly_ga import PSOGA, FireflyGA
from harmoo.algorithms.fireflies.mofa import MOFA
from harmoo.algorithms.frugal.algorithm import Frugal
from harmoo.algorithms.harmonies.hs import HS, IHS, NichingHS, SocialHS
from harmoo.algorithms.harmonies.mohs1 import MOHS1
from harmoo.algorithms.harmonies.mohs2 import MOHS2
from harmoo.algorithms.harmonies.samohs import SAMOHS
from harmoo.algorithms.hyperspheres.chssga import CHSSGA
from harmoo.algorithms.hyperspheres.hss import CHSS, HSS
from harmoo.algorithms.planes.ipo import IPO, MOIPO
from harmoo.algorithms.planes.mopso import MOPSO
from harmoo.core.lazy import lazily
from harmoo.core.sampling import ChaoticSampling
from harmoo.kernels.fronts.ranking import best_compromise

if TYPE_CHECKING:
    from harmoo.journal.evaluator import Journal

legacy.install()

__version__ = "0.4.0"

__all__ = [
    "CHSS",
    "CHSSGA",
    "HS",
    "HSS",
    "IHS",
    "IPO",
    "MOFA",
    "MOHS1",
    "MOHS2",
    "MOIPO",
    "MOPSO",
    "PSOGA",
    "SAMOHS",
    "ChaoticSampling",
    "Composed",
    "Ensemble",
    "Firefly",
    "FireflyGA",
    "Frugal",
    "Journal",
    "NichingHS",
    "SocialHS",
    "best_compromise",
]


# Most scripts need neither SQLite nor worker processes, and should not wait for them.
__getattr__ = lazily(__name__, {".journal.evaluator": ["Journal"]})


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
