"""Estimation of distribution (Simon, sections 13.2 to 13.5)."""

from typing import Unpack

import numpy as np

from harmoo.classics.base import Classic, variant
from harmoo.core import Batch, Options, Parameter, chance, checks, option, optional
from harmoo.kernels.arrays import Indices, Mask, Matrix
from harmoo.kernels.textbook.bit_models import blocks_of, sample_blocks, sample_tree, tree_of
from harmoo.kernels.textbook.coding import Coding

#: The bits of a real variable, for a model that knows only bits.
_BITS = 10


class Coded(Classic):
    """A search on bits. With `bits` None, real variables are left as they are."""

    read_at_start = ("bits", "gray")
    bits, gray = Parameter(optional(checks.whole)), Parameter(checks.flag)

    def check(self) -> None:
        if self.bits is not None:
            checks.number("bits", self.bits, 1, 52)

    def start(self) -> None:
        self.reals = self.space.real if self.bits is None else np.empty(0, np.intp)
        columns = np.setdiff1d(self.space.free, self.reals)
        self.coding = Coding(self.space, columns, self.bits or 0, self.gray)

    def joined(self, reals: Matrix, bits: Mask) -> Matrix:
        """Whole points, from their reals in the unit cube and their bits."""
        X = np.tile(self.space.lower, (len(bits), 1))
        X[:, self.reals] += reals * self.space.span[self.reals]
        X[:, self.coding.columns] = self.coding.decode(bits)
        return X


class EDA(Coded):
    """Each generation is drawn from a model of the best of the last.

    Args:
        model: "umda" for independent variables; a chain by "mimic" or "comit"; a tree by
            "comit-tree"; a forest by "bmda"; or blocks by "ecga".
        selected: The share of the members that the model is fitted to.
        bits: For each real variable. By default 10, but "umda" then takes reals as normals.
        gray: Use the Gray code, and not the binary one.
        margin: No bit's chance comes nearer to 0 or 1 than this.
        p_c: The share of "ecga"'s children that are not random.
        elites: The best members that replace the worst children.
    """

    model = option("umda", "mimic", "comit", "comit-tree", "bmda", "ecga")
    selected, p_c = Parameter(checks.fraction, tune=(0.1, 0.7)), chance()
    elites, margin = Parameter(checks.whole, least=0), Parameter(checks.number, most=0.5)

    def __init__(
        self,
        pop_size: int = 100,
        *,
        model: str = "umda",
        selected: float = 0.4,
        bits: int | None = None,
        gray: bool = True,
        margin: float = 0.01,
        p_c: float = 0.9,
        elites: int = 2,
        **options: Unpack[Options],
    ) -> None:
        super().__init__(pop_size, **options)
        self.set(model=model, selected=selected, gray=gray, margin=margin, p_c=p_c, elites=elites)
        self.bits = _BITS if bits is None and model != "umda" else bits
        self.check()

    def _parameter_changed(self, name: str, old: object) -> None:
        if name == "model" and self.model != "umda" and self.bits is None:
            self.bits = _BITS
        super()._parameter_changed(name, old)

    def propose(self) -> Matrix:
        rng, count = self.random_state, self.pop_size
        best = self.members.X[self.order[: max(round(self.selected * count), 2)]]
        U, bits = self.space.to_unit(best)[:, self.reals], self.coding.encode(best)
        reals = rng.normal(U.mean(axis=0), U.std(axis=0, ddof=1), (count, len(self.reals)))
        if self.model != "ecga":
            tree = tree_of(self.model, bits, rng)
            return self.joined(reals, sample_tree(bits, tree, count, self.margin, rng))
        made = sample_blocks(bits, blocks_of(bits), count, rng)
        is_random = rng.random((count, 1)) >= self.p_c
        return self.joined(reals, np.where(is_random, rng.random(made.shape) < 0.5, made))

    def absorb(self, batch: Batch, rows: Indices) -> None:
        self.replace_generation(rows, batch, self.elites)


@variant(model="umda")
class UMDA(EDA):
    """The univariate marginal distribution algorithm."""


@variant(model="mimic")
class MIMIC(EDA):
    """A chain of bits by conditional entropy."""


@variant(model="comit")
class COMIT(EDA):
    """A chain of bits by mutual information. `EDA(model="comit-tree")` has the original's tree."""


@variant(model="bmda")
class BMDA(EDA):
    """The bivariate marginal distribution algorithm."""


@variant(model="ecga")
class ECGA(EDA):
    """The extended compact genetic algorithm."""
