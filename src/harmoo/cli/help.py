"""Each command's `--help`: its flags in groups, and examples."""

from typing import Any

from typer.core import TyperArgument, TyperCommand

EXAMPLES = {
    "list": ["list"],
    "run": [
        "run samohs zdt1 --out front.csv",
        "run frugal bracket.py:bracket --evals 40 --workers 4 --folder designs",
    ],
    "ask": ["ask bracket.py:bracket --folder lab --count 6"],
    "tell": ["tell lab/pending.csv --folder lab"],
    "compare": ["compare --algorithms samohs,nsga2 --problems zdt1,zdt2 --out study"],
    "tune": ["tune --algorithms mohs2,nsga2 --problems zdt1,tnk --test-problems re --budget 300"],
    "report": ["report study"],
    "score": ["score front.csv --problem zdt1"],
    "reproduce": ["reproduce moipo --quick"],
}
#: By command, the flags under each title. Its other flags come first.
GROUPS = {
    "run": {
        "Results": "out folder",
        "Workers and failures": "workers scheduler timeout asynchronous patience",
        "Earlier results": "start related assume decimal sheet",
        "Resuming a folder": "check retry_failed rerun",
    },
    "ask": {"Earlier results": "start related assume decimal sheet"},
    "compare": {
        "What to run": "algorithms problems evals runs seed pop_size",
        "How to judge": "scored front_size indicator indicators hv_point control summary test "
        "alpha target",
        "Workers": "workers scheduler timeout",
        "Results and resuming": "out rerun check",
    },
    "tune": {
        "What to tune": "algorithms problems budget evals seed pop_size indicator",
        "The test": "test_problems runs",
        "Workers": "workers scheduler timeout",
        "Results and resuming": "out check",
    },
    "score": {
        "Against what": "problem reference indicators hv_point",
        "Reading the file": "columns decimal maximize header split constraints",
    },
    "reproduce": {"Workers": "workers scheduler"},
}


class Command(TyperCommand):
    """typer groups flags only in rich's boxes, which would also go around every error."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        groups = GROUPS.get(str(self.name), {})
        titles = {name: title for title, names in groups.items() for name in names.split()}
        sections: dict[str, list[Any]] = {title: [] for title in ("Arguments", "Options", *groups)}
        for parameter in self.get_params(ctx):
            usual = "Arguments" if isinstance(parameter, TyperArgument) else "Options"
            if record := parameter.get_help_record(ctx):
                sections[titles.get(str(parameter.name), usual)].append(record)
        for title in filter(sections.get, sections):
            with formatter.section(title):
                formatter.write_dl(sections[title])

    def format_epilog(self, ctx: Any, formatter: Any) -> None:
        examples = EXAMPLES[str(self.name)]
        with formatter.section("Examples" if len(examples) > 1 else "Example"):
            formatter.write("".join(f"  harmoo {example}\n" for example in examples))
