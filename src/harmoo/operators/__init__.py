"""The parts of the six algorithms, as pymoo operators.

Each works in pymoo's algorithms, in ours, in `harmoo.Composed`, and in DEAP through
`harmoo.deap.Adapter`. For a part of your own, subclass `Variation` or `ArraySurvival`.
"""

from harmoo.operators.archives import GridFront, TruncatedFront
from harmoo.operators.crossovers import HarmonyCrossover, MultiParentCrossover
from harmoo.operators.fireflies import FireflyMove
from harmoo.operators.improvisation import AdaptiveImprovisation, Improvisation
from harmoo.operators.mutations import (
    GeneCopyMutation,
    NonUniformMutation,
    PitchMutation,
    PolynomialMutation,
)
from harmoo.operators.planes import InclinedPlanes
from harmoo.operators.run import Run
from harmoo.operators.selections import NeighbourSelection, RandomWeightsSelection
from harmoo.operators.spheres import HypersphereMove
from harmoo.operators.survivals import (
    ArraySurvival,
    FonsecaFlemingSurvival,
    HypervolumeSurvival,
    RankAndTruncate,
    ReplaceParents,
    ReplaceWorst,
)
from harmoo.operators.variation import Variation

__all__ = [
    "AdaptiveImprovisation", "ArraySurvival", "FireflyMove", "FonsecaFlemingSurvival",
    "GeneCopyMutation", "GridFront", "HarmonyCrossover", "HypersphereMove", "HypervolumeSurvival",
    "Improvisation", "InclinedPlanes", "MultiParentCrossover", "NeighbourSelection",
    "NonUniformMutation", "PitchMutation", "PolynomialMutation", "RandomWeightsSelection",
    "RankAndTruncate", "ReplaceParents", "ReplaceWorst", "Run", "TruncatedFront", "Variation",
]  # fmt: skip
