"""Generated constructors, as Python and type checkers see them."""

import inspect
import re
from dataclasses import KW_ONLY
from typing import Unpack

import pytest

from harmoo import HS, MOHS2, SAMOHS
from harmoo.core import ArrayAlgorithm, Options, checks, generate_init, parameter


@generate_init
class Parent(ArrayAlgorithm):
    pop_size: int = 30
    _: KW_ONLY
    width: float = parameter(checks.fraction, default=0.1, tune=(0.01, 0.5))
    depth: int = parameter(checks.whole, default=2)


@generate_init
class Child(Parent):
    _: KW_ONLY
    width: float = 0.2


def test_the_signature_is_the_declaration():
    def written(
        pop_size: int = 30, *, depth: int = 2, width: float = 0.2, **options: Unpack[Options]
    ) -> None: ...

    assert str(inspect.signature(Child)) == str(inspect.signature(written))
    child = Child(8, depth=3, seed=5)
    assert (child.pop_size, child.depth, child.width, child.seed) == (8, 3, 0.2, 5)
    assert Parent().width == 0.1


def test_a_new_default_keeps_the_inherited_check_and_range():
    assert vars(Child())["width"].bounds == (0.01, 0.5)
    with pytest.raises(ValueError, match="width is a fraction"):
        Child(width=20)


@pytest.mark.parametrize(
    ("args", "keywords", "complaint"),
    [
        ((10, 0.9), {}, r"MOHS2\(\): too many positional"),
        ((10,), {"pop_size": 10}, "multiple values for argument 'pop_size'"),
        ((), {"hmrc": 0.9}, "did you mean 'hmcr'"),
    ],
)
def test_a_wrong_call_is_refused(args, keywords, complaint):
    with pytest.raises(TypeError, match=complaint):
        MOHS2(*args, **keywords)


def test_parameters_are_checked_together_but_not_before_a_subclass_has_its_own():
    class Mine(SAMOHS):
        def __init__(self, k):
            super().__init__(12)
            self.k = k

        def check(self):
            assert self.k

    assert Mine(3).pop_size == 12
    with pytest.raises(ValueError, match="n_initial"):
        HS(20, n_initial=5)


@pytest.mark.exhaustive
def test_mypy_checks_a_users_call(tmp_path):
    options = ", ".join(f"{name}=anything" for name in Options.__annotations__)
    lines = [
        "from typing import Any; from harmoo import MOHS2; anything: Any",
        f"algorithm = MOHS2(10, hmcr=0.9, {options})",
        "rate: float = algorithm.hmcr; algorithm.ask(); algorithm.callback.data",
        "MOHS2(hmrc=0.9)",
        "MOHS2('ten')",
        "MOHS2(10, 0.9)",
        "MOHS2(seed='one')",
        "text: str = algorithm.hmcr",
    ]
    (tmp_path / "script.py").write_text("\n".join(lines))
    said = pytest.importorskip("mypy.api").run([str(tmp_path / "script.py")])[0]
    assert set(re.findall(r"script.py:(\d+): error", said)) == set("45678")
