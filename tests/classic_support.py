"""The textbook's algorithms, in the form that the conformance suite takes."""

import inspect

from harmoo import classics


def around(wrapper, inner, *args, **fixed):
    """A wrapper with its inner algorithm fixed, so that it is built like any other."""

    def __init__(self, pop_size=20, **options):
        wrapper.__init__(self, inner(pop_size), *args, **fixed, **options)

    name = wrapper.__name__ + inner.__name__
    body = {"__init__": __init__, "__module__": __name__, "one_objective": inner.one_objective}
    body["geometric"] = inner.geometric or wrapper.geometric
    globals()[name] = type(name, (wrapper,), body)  # Where pickle looks for it.
    return globals()[name]


def _is_wrapper(cls):
    return "algorithm" in inspect.signature(cls).parameters


FAMILIES = {
    family: [getattr(classics, name) for names in modules.values() for name in names]
    for family, modules in classics.FAMILIES.items()
    if family != "tours"
}
PLAIN = [cls for members in FAMILIES.values() for cls in members if not _is_wrapper(cls)]
WRAPPED = [
    around(classics.Opposed, classics.ClassicDE),
    around(classics.DualLearning, classics.ParticleSwarm),
]
CLASSICS = PLAIN + WRAPPED
ONE_OF_EACH_FAMILY = [
    *(members[0] for members in FAMILIES.values() if members[0] in PLAIN),
    *WRAPPED[:1],
]
