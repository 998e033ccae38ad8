from classic_support import CLASSICS
from study_support import IS_EXHAUSTIVE
from support import ALGORITHMS

#: Whole generations; phases and an archive; and learners with batches of their own.
REPRESENTATIVES = {"SAMOHS", "FireflyGA", "Ensemble"}


def pytest_generate_tests(metafunc):
    """`cls` is each representative in turn, since all algorithms share the core that is tested.

    It is every algorithm under `EVERY_CLASSIC=1`, and in a case that is marked `every_algorithm`.
    """
    marks = list(metafunc.definition.iter_markers())
    is_given = any(mark.name == "parametrize" and mark.args[0] == "cls" for mark in marks)
    if "cls" in metafunc.fixturenames and not is_given:
        names, classes = {mark.name for mark in marks}, ALGORITHMS + CLASSICS
        if not ("every_algorithm" in names or IS_EXHAUSTIVE):
            classes = [cls for cls in classes if cls.__name__ in REPRESENTATIVES]
        if "no_duplicates" in names:
            classes = [cls for cls in classes if not cls.reevaluates]
        metafunc.parametrize("cls", classes, ids=lambda cls: cls.__name__)
