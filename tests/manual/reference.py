"""Writes the manual's reference pages from the docstrings. `make reference` runs it."""

import importlib
import inspect
import re
from pathlib import Path

FOLDER = Path(__file__).parents[2] / "docs/reference"
MODULES = [
    "harmoo",
    *(
        f"harmoo.{x}"
        for x in ("operators", "classics", "wrappers", "deap", "problems", "indicators", "study")
    ),
]
_OPTIONS = (
    "[`sampling`, `repair`, `eliminate_duplicates`, `allowed`]"
    "(../pymoo.md#the-first-population-repair-and-duplicates)"
)
#: What a page says once, since many of its names take it.
SHARED = {
    "harmoo": {"options": f"{_OPTIONS} and the keywords of pymoo's `Algorithm`."},
    "harmoo.operators": {},
    "harmoo.classics": {
        "pop_size": "The size of the population.",
        "algorithm": "One of harmoo's algorithms, which has not been run.",
        "options": f"{_OPTIONS} and the keywords of pymoo's `Algorithm`.",
    },
    "harmoo.wrappers": {
        "algorithm": "One of harmoo's algorithms, which has not been run.",
        "options": "The keywords of pymoo's `Algorithm`.",
    },
    "harmoo.deap": {
        "individual, ind1, ind2": "Individuals, which a mutation or crossover changes in place.",
        "individuals, population, parents, offspring": "Lists of individuals.",
        "container": "The class of an individual, such as `creator.Individual`.",
        "toolbox": "One with `evaluate` and `map`.",
        "k": "How many individuals to return.",
        "low, up": "The bounds: a number, or one for each gene.",
        "vtype": '`float`, `int` or `bool`, one for each gene, or "permutation". '
        "By default as the genes are.",
        "options": "The algorithm's own parameters.",
    },
    "harmoo.problems": {"problem": "A pymoo problem.", "seed": "Of whatever is drawn at random."},
    "harmoo.indicators": {
        "F": "The objectives of a front, one point a row.",
        "reference": "Those of the true or best known front.",
    },
    "harmoo.study": {},
}


def read(thing):
    """A docstring's text, and its arguments with those of the classes that it is built on."""
    text, arguments = inspect.getdoc(thing), {}
    for owner in reversed(getattr(thing, "__mro__", [thing])):
        listed = re.search(r"^Args:\n((?: .*\n?)+)", inspect.cleandoc(owner.__doc__ or ""), re.M)
        for name, words in re.findall(
            r"^    \**(\w+): (.*(?:\n {8}.*)*)", listed[1] if listed else "", re.M
        ):
            arguments[name] = " ".join(words.split())
    return re.split(r"^(?:Args:|Raises:|Returns:|>>>)", text, flags=re.M)[0].strip(), arguments


def parameters(thing):
    is_error = inspect.isclass(thing) and issubclass(thing, Exception)
    found = {} if is_error else inspect.signature(thing).parameters
    return [one.replace(annotation=one.empty) for one in found.values()]


def unexplained(module):
    """Each parameter of a public name that its page would say nothing of."""
    shared = ", ".join(SHARED[module.__name__]).split(", ")
    for name in module.__all__:
        text, arguments = read(getattr(module, name))
        for one in parameters(getattr(module, name)):
            if not (
                one.name in [*arguments, *shared]
                or re.search(rf"`[^`\n]*\b{one.name}\b[^`\n]*`", text)
            ):
                yield f"{name}({one.name})"


def entry(name, thing, explained):
    text, arguments = read(thing)
    own = parameters(thing)
    lines = [f"## {name}", f"`{name}{inspect.Signature(own)}`", text]
    listed = [one.name for one in own if one.name in arguments and one.name != "options"]
    bullets = "\n".join(f"- `{key}`: {arguments[key]}" for key in listed)
    if len(listed) > 2 and (first := explained.setdefault(bullets, name)) != name:
        bullets = f"Its arguments are those of [`{first}`](#{first.lower()})."
    return "\n\n".join(filter(None, [*lines, bullets]))


def page(module):
    shared, explained = SHARED[module.__name__], {}
    rows = [f"| `{names.replace(', ', '`, `')}` | {words} |" for names, words in shared.items()]
    table = "\n".join(["| Common argument | Meaning |", "| --- | --- |", *rows]) if rows else ""
    entries = [entry(name, getattr(module, name), explained) for name in module.__all__]
    note = "<!-- Written from the docstrings by `make reference`. -->"
    return "\n\n".join(filter(None, [f"# `{module.__name__}`", note, table, *entries])) + "\n"


def spaces():
    """The page of what `harmoo tune` may set."""
    from harmoo import classics, operators
    from harmoo.study.catalogue import recipes
    from harmoo.study.catalogue.parts import part_class
    from harmoo.study.catalogue.rivals.pymoo_rivals import CLASSES
    from harmoo.study.tuning.stated import space_of_class, space_of_rival

    def row(name, space, published=None):
        said = []
        for key, one in ((published or {}) | space).items():
            when = "".join(f", if `{k}` is {' or '.join(map(str, x))}" for k, x in one.when.items())
            is_ours = published is not None and key not in published
            said.append(f"`{key}` {one}{when}{', with the robust preset' if is_ours else ''}")
        return f"| `{name}` | {'; '.join(said)} |"

    named = recipes.OWN | recipes.WRITTEN | recipes.DEAP
    named |= {k: getattr(classics, x) for own in recipes.CLASSICS.values() for k, x in own.items()}
    algorithms = [
        row(name, space, space_of_class(cls, is_published=hasattr(cls, "preset")))
        for name, cls in named.items()
        if (space := space_of_class(cls))
    ]
    algorithms += [row(name, space) for name in CLASSES if (space := space_of_rival(name))]
    parts = {x: getattr(operators, x) for x in operators.__all__}
    parts |= {x: part_class("", x) for x in ("SBX", "PM")}
    rows = [row(name, space) for name, cls in parts.items() if (space := space_of_class(cls))]
    return "\n".join(
        [
            "# Spaces for tuning\n",
            "<!-- Written from the source by `make reference`. -->\n",
            "[`harmoo tune`](../tuning.md) searches these. It leaves out a parameter that you fix, "
            "or that does not apply to your problems or your other arguments.\n",
            *("| Algorithm | Space |", "| --- | --- |", *algorithms, ""),
            *("| Part | Space |", "| --- | --- |", *rows, ""),
        ]
    )


def path_of(module):
    return FOLDER / f"{module.__name__.rpartition('.')[2]}.md"


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for module in map(importlib.import_module, MODULES):
        path_of(module).write_text(page(module))
    (FOLDER / "spaces.md").write_text(spaces())
