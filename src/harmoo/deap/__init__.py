"""harmoo for DEAP: operators to register in a toolbox, ready-made loops, and `Strategy`.

The operators follow DEAP's conventions. `mut*` and `cx*` work in place and return tuples, `sel*`
return references, and `var*` return clones with new genes and no fitness. All randomness comes from
Python's `random`, so `random.seed` repeats a run.

`low` and `up` are numbers or sequences. A gene is an integer or a bit where every individual has
one; pass `vtype=float`, `int`, `bool` or a sequence of these to say otherwise. Individuals that are
all orderings of the same items stay orderings, or are refused. `vtype="permutation"` declares that.
"""

from harmoo.deap.adapter import Adapter
from harmoo.deap.archive import GridArchive
from harmoo.deap.genetics import (
    cxFuzzy,
    cxSegmented,
    cxShuffle,
    mutUniform,
    selClearing,
    selCrowding,
    selDeterministicCrowding,
    selLinearRanking,
    selOverSelection,
    selRestrictedTournament,
    selSharing,
    selSigmaScaling,
    selSoftTournament,
    selStud,
    varGlobal,
    varLinear,
    varMigration,
)
from harmoo.deap.loops import eaCHSSGA, eaFireflyGA, eaMOHS1, eaMOHS2, eaMOIPO, eaSAMOHS
from harmoo.deap.mutation import (
    cxMultiParent,
    initChaotic,
    mutGeneCopy,
    mutNonUniform,
    mutPitch,
    patternSearch,
)
from harmoo.deap.orderings import (
    cxAlternatingEdges,
    cxCycle,
    cxHeuristic,
    cxIntersection,
    cxInverOver,
    cxOrderBased,
    cxOrdinal,
    cxUnion,
    initTours,
    mutDisplacement,
    mutExchange,
    mutInsertion,
)
from harmoo.deap.pareto import (
    selClusters,
    selEpsilonBoxes,
    selGender,
    selGrid,
    selMOGA,
    selNPGA,
    selNSGA,
    selSPEA,
    selVEGA,
)
from harmoo.deap.selection import (
    selCompromise,
    selFonsecaFleming,
    selHypervolume,
    selRandomWeights,
    selRankTruncate,
    selReplaceWorst,
)
from harmoo.deap.strategy import Strategy
from harmoo.deap.variation import (
    SelfAdaptiveHarmony,
    varFirefly,
    varHarmony,
    varHypersphere,
    varInclined,
)

__all__ = [
    "Adapter", "GridArchive", "SelfAdaptiveHarmony", "Strategy", "cxAlternatingEdges", "cxCycle",
    "cxFuzzy", "cxHeuristic", "cxIntersection", "cxInverOver", "cxMultiParent", "cxOrderBased",
    "cxOrdinal", "cxSegmented", "cxShuffle", "cxUnion", "eaCHSSGA", "eaFireflyGA", "eaMOHS1",
    "eaMOHS2", "eaMOIPO", "eaSAMOHS", "initChaotic", "initTours", "mutDisplacement", "mutExchange",
    "mutGeneCopy", "mutInsertion", "mutNonUniform", "mutPitch", "mutUniform", "patternSearch",
    "selClearing", "selClusters", "selCompromise", "selCrowding", "selDeterministicCrowding",
    "selEpsilonBoxes", "selFonsecaFleming", "selGender", "selGrid", "selHypervolume",
    "selLinearRanking", "selMOGA", "selNPGA", "selNSGA", "selOverSelection", "selRandomWeights",
    "selRankTruncate", "selReplaceWorst", "selRestrictedTournament", "selSPEA", "selSharing",
    "selSigmaScaling", "selSoftTournament", "selStud", "selVEGA", "varFirefly", "varGlobal",
    "varHarmony", "varHypersphere", "varInclined", "varLinear", "varMigration",
]  # fmt: skip
