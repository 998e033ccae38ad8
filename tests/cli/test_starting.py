"""Ctrl-C before the command has imported its packages."""

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from study_support import COMMAND, stoppable

#: In place of NumPy, which the command imports early.
INTERRUPTING = "import signal; signal.raise_signal(signal.SIGINT)"
SCRIPT = shutil.which("harmoo", path=Path(sys.executable).parent)


@pytest.mark.parametrize(
    ("command", "is_quiet"),
    [(COMMAND, True), ([SCRIPT], True), ([sys.executable, "-c", "import harmoo"], False)],
    ids=["module", "command", "script"],
)
def test_the_command_exits_quietly_and_a_script_gets_its_exception(tmp_path, command, is_quiet):
    if not all(command):
        pytest.skip("the command is not installed beside this Python")
    (tmp_path / "numpy.py").write_text(INTERRUPTING)
    options = {"env": os.environ | {"PYTHONPATH": str(tmp_path)}, "stderr": subprocess.PIPE}
    stop = None if os.name == "nt" else signal.SIGINT
    with stoppable([*command, "list"], stop, text=True, **options) as process:
        said = process.communicate()[1]
    assert (process.returncode, said) == (130, "") if is_quiet else "KeyboardInterrupt" in said
