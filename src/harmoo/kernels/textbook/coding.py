"""Variables as strings of bits, in binary or Gray code."""

import numpy as np

from harmoo.kernels.arrays import Indices, Mask, Matrix
from harmoo.kernels.box import Box


def to_gray(numbers: Indices) -> Indices:
    """The codes in which neighbouring numbers differ in one bit."""
    return numbers ^ (numbers >> 1)


def from_gray(codes: Indices) -> Indices:
    """The inverse of `to_gray`."""
    for shift in (1, 2, 4, 8, 16, 32):
        codes = codes ^ (codes >> shift)
    return codes


class Coding:
    """The bits of some of a box's variables: `bits` for a real, and enough for any other."""

    def __init__(self, box: Box, columns: Indices, bits: int, gray: bool) -> None:
        self.columns, self.gray = columns, gray
        self.lower = box.lower[columns]
        self.span = box.span[columns]
        self.discrete = box.discrete[columns]
        widths = np.where(self.discrete, np.ceil(np.log2(self.span + 1)), bits).astype(np.intp)
        self.levels = 2.0**widths
        #: For each bit, its variable among the columns, and its power of two.
        self.owners = np.repeat(np.arange(len(columns)), widths)
        self.powers = np.cumsum(widths)[self.owners] - 1 - np.arange(widths.sum())
        self._starts = np.cumsum(widths) - widths

    def encode(self, X: Matrix) -> Mask:
        """The bits of whole points."""
        offsets = X[:, self.columns] - self.lower
        whole = np.floor((offsets + 0.5) / (self.span + 1) * self.levels)
        numbers = np.where(self.discrete, whole, np.rint(offsets / self.span * (self.levels - 1)))
        codes = np.clip(numbers, 0, self.levels - 1).astype(np.intp)
        codes = to_gray(codes) if self.gray else codes
        bits: Mask = (codes[:, self.owners] >> self.powers & 1).astype(bool)
        return bits

    def decode(self, bits: Mask) -> Matrix:
        """The values of the columns. Spare codes of a whole number are shared out evenly."""
        if len(self.columns) == 0:
            return np.empty((len(bits), 0))
        codes = np.add.reduceat(bits.astype(np.intp) << self.powers, self._starts, axis=1)
        numbers = from_gray(codes) if self.gray else codes
        whole = np.floor((numbers + 0.5) / self.levels * (self.span + 1))
        return self.lower + np.where(self.discrete, whole, numbers / (self.levels - 1) * self.span)
