import math

import numpy as np
import pytest

from harmoo import indicators
from harmoo.study.trials.scoring import ReferenceFront

LINE = np.array([[0.0, 4], [1, 3], [2, 2], [3, 1], [4, 0]])


def test_root_gd():
    assert indicators.root_gd([[0, 7], [8, 0]], LINE) == 2.5


def test_spacing_uses_l1_and_the_sample_deviation():
    assert indicators.spacing([[0, 4], [1, 3], [4, 0]]) == pytest.approx(np.std([2, 2, 6], ddof=1))


def test_spread():
    assert indicators.spread(LINE[::-1], LINE) == 0
    # In units of the diagonal step: gaps of 1 and 2, and one end missed by 1.
    assert indicators.spread(LINE[[3, 0, 1]], LINE) == pytest.approx((1 + 1) / (1 + 3))
    corners = np.eye(3)
    front = np.vstack([corners, [0.5, 0.5, 0]])
    near, far = math.sqrt(0.5), math.sqrt(1.5)
    mean = (3 * near + far) / 4
    assert indicators.spread(front, corners) == pytest.approx(
        (3 * (mean - near) + far - mean) / mean
    )


def test_m2_and_m3():
    assert indicators.m2_star([[0, 4], [0.1, 3.9], [4, 0]], LINE) == (1 + 1 + 2) / 2
    assert indicators.m3_star([[0, 5], [4, 0]]) == 3


def test_coverage():
    A, B = [(3, 4), (3, 3), (2, 2), (5, 2)], [(1, 3), (4, 3), (4, 1)]
    assert (indicators.coverage(A, B), indicators.coverage(B, A)) == (1 / 3, 3 / 4)


def test_hypervolume_ratio_is_scaled():
    reference = np.array([[0, 1000], [1, 0]])
    assert indicators.hypervolume_ratio([[0.5, 500], [9, 9]], reference) == pytest.approx(
        0.36 / 0.21
    )
    assert indicators.hypervolume_ratio(np.eye(6), np.eye(6)) == 1


@pytest.mark.parametrize("empty", [None, [], np.empty((0, 2))])
def test_an_empty_front_gets_the_worst_score(empty):
    lower = (
        indicators.root_gd(empty, LINE),
        indicators.spacing(empty),
        indicators.spread(empty, LINE),
    )
    higher = indicators.hypervolume_ratio, indicators.m2_star, indicators.coverage
    assert lower == (math.inf,) * 3
    assert [f(empty, LINE) for f in higher] + [indicators.m3_star(empty)] == [0] * 4


@pytest.mark.parametrize(
    ("front", "message"),
    [([[1, 2, 3]], "3 objectives"), ([[1, np.nan]], "row 0"), ([1, 2], "shape")],
)
def test_bad_fronts(front, message):
    with pytest.raises(ValueError, match=message):
        indicators.root_gd(front, LINE)


def test_a_studys_scores_are_these_indicators():
    front = np.array([[0.0, 5], [2, 3], [3, 2.5]])
    scores = ReferenceFront(LINE).scores(front)
    assert scores["igd_plus"] == pytest.approx(np.mean([1, 1, 1, 1.5, 2.5]) / 4)
    named = {"gd": "root_gd", "spread": "spread", "m2": "m2_star", "hv_ratio": "hypervolume_ratio"}
    for column, function in named.items():
        assert scores[column] == getattr(indicators, function)(front, LINE)
