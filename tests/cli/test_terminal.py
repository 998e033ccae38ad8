"""What the commands print fits a screen, and their help can be followed."""

import shlex

import pytest
import typer
from study_support import harmoo

from harmoo.cli.commands import app
from harmoo.cli.help import EXAMPLES, GROUPS

COMMANDS = typer.main.get_command(app).commands


def printed(line):
    done = harmoo(*shlex.split(line))
    assert done.returncode == 0
    return done.stdout


@pytest.mark.parametrize("name", COMMANDS)
def test_help_has_every_flag_and_examples_that_parse(name):
    command, text = COMMANDS[name], printed(f"{name} --help")
    flags = [flag for one in command.params for flag in one.opts if flag.startswith("--")]
    assert [flag for flag in flags if f"\n  {flag}" not in text] == []
    grouped = " ".join(GROUPS.get(name, {}).values()).split()
    assert set(grouped) <= {one.name for one in command.params}
    assert all(f"\n{title}:\n" in text for title in GROUPS.get(name, {}))
    for example in EXAMPLES[name]:
        assert f"  harmoo {example}\n" in text
        first, *arguments = shlex.split(example)
        assert first == name
        command.make_context(name, arguments)


@pytest.mark.parametrize(
    ("flags", "where"),
    [
        ("", "--out front.csv saves them all"),
        ("--out my.csv", "they are in my.csv"),
        ("--folder here", "designs.csv"),
    ],
)
@pytest.mark.usefixtures("no_workers")
def test_a_wide_design_fits_a_screen_and_says_where_the_rest_is(flags, where, here):
    text = printed(f"run samohs zdt1 --evals 30 {flags}")
    [line] = [line for line in text.splitlines() if line.startswith("27 more values")]
    assert where in line
    assert " x3 " in text
    assert " x4 " not in text


@pytest.mark.usefixtures("no_workers")
def test_a_design_of_twelve_variables_is_shown_whole():
    text = printed("run samohs 'zdt1(n_var=12)' --evals 30")
    assert " x12 " in text
    assert "more values" not in text


@pytest.mark.usefixtures("no_workers", "here")
def test_a_count_of_one_is_singular():
    assert "1 non-dominated point after 30 evaluations," in printed("run chssga sphere --evals 30")
    assert "1 design is pending in" in printed("ask sphere --folder lab --count 1")
    assert "2 designs are pending in" in printed("ask sphere --folder lab --count 1")
