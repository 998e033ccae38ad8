from classic_support import CLASSICS, ONE_OF_EACH_FAMILY
from support import ALGORITHMS


def pytest_generate_tests(metafunc):
    """`cls` is each algorithm in turn. A case marked `slow` takes one classic of each family."""
    marks = list(metafunc.definition.iter_markers())
    is_given = any(mark.name == "parametrize" and mark.args[0] == "cls" for mark in marks)
    if "cls" in metafunc.fixturenames and not is_given:
        is_slow = any(mark.name == "slow" for mark in marks)
        classes = ALGORITHMS + (ONE_OF_EACH_FAMILY if is_slow else CLASSICS)
        metafunc.parametrize("cls", classes, ids=lambda cls: cls.__name__)
