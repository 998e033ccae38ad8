"""Sharing the budget among searches, by how long each has gone without paying for itself."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

#: How steeply a claim falls with the debt, once that is past its patience.
STEEPNESS = 3


class Claim(NamedTuple):
    """A search's claim on the budget."""

    #: Its weight, while it has no debt.
    weight: float
    #: The debt at which that weight has fallen to an eighth, in evaluations for each variable.
    patience: float


class Purse:
    """Whatever is spent earns all searches credit. One whose credit is highest goes first.

    A search's debt is the evaluations that it has spent, less what its gains were worth.
    """

    def __init__(self, n_searches: int, n_var: int) -> None:
        self.credit, self.debts = [0.0] * n_searches, [0.0] * n_searches
        self.spent, self.n_var = [0] * n_searches, n_var

    def due(self) -> list[int]:
        """The searches that have credit, with the most first."""
        in_credit = [search for search, credit in enumerate(self.credit) if credit > 0]
        return sorted(in_credit, key=self.credit.__getitem__, reverse=True)

    def spend(self, counts: Mapping[int, int], claims: Sequence[Claim]) -> None:
        """Charge the searches for their points in a batch."""
        weights = [
            weight / (1 + debt / (patience * self.n_var)) ** STEEPNESS
            for (weight, patience), debt in zip(claims, self.debts, strict=True)
        ]
        total = sum(counts.values())
        rate = total / sum(weights)
        for search, weight in enumerate(weights):
            count = counts.get(search, 0)
            self.credit[search] = self.credit[search] + rate * weight - count
            self.spent[search] += count

    def settle(self, search: int, cost: float, worth: float) -> None:
        """Book a search's results, both in evaluations."""
        self.debts[search] = max(self.debts[search] + cost - worth, 0.0)
