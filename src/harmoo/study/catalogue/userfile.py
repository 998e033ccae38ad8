"""A user's Python file, carried by its text so that a worker anywhere runs the same code."""

import ast
import atexit
import contextlib
import hashlib
import importlib.util
import os
import shutil
import sys
import tempfile
import traceback
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from types import ModuleType
from typing import Any

from harmoo.core.checks import suggest
from harmoo.core.textfile import read_bytes
from harmoo.errors import StudyError, describe
from harmoo.journal.workers.payload import is_installed

MAX_MEGABYTES = 10
#: For each version of each file, the folder that it is imported from, and its modules.
_imports: dict[tuple[Path, str], tuple[Path, dict[str, ModuleType]]] = {}
_in_use: list[tuple[Path, str]] = []


@dataclass(frozen=True)
class UserFile:
    """`file.py:Name`, with the file and the modules beside it that it imports."""

    path: Path
    name: str
    #: By their paths from the file's folder.
    sources: dict[str, bytes]
    #: The packages around the file, outermost first.
    packages: tuple[str, ...]
    #: The short strings in the sources, any of which may name a data file.
    strings: frozenset[str]

    @classmethod
    def read(cls, text: str, folder: Path) -> "UserFile":
        """Collect the sources for `file.py:Name`."""
        file, _, name = text.rpartition(":")
        if not name.isidentifier() or not file:
            raise StudyError(f"say what to take from the file, as in {text.rstrip(':')}:Name")
        path = (folder / Path(file).expanduser()).resolve()
        around = _packages_around(path)
        sources: dict[str, bytes] = {}
        strings: set[str] = set()
        waiting, is_member = [path], path.parent != Path.cwd()
        while waiting:
            source = waiting.pop()
            relative = Path(os.path.relpath(source, path.parent)).as_posix()
            if relative not in sources:
                sources[relative] = read_bytes(source, MAX_MEGABYTES)
                nodes = _parse(source, sources[relative])
                waiting += _imported(nodes, path.parent)
                strings.update(_strings(nodes))
                if source == path and around and any(getattr(n, "level", 0) for n in nodes):
                    waiting += around[0].rglob("*.py")
                    is_member = True
        packages = tuple(package.name for package in around if is_member)
        return cls(path, name, sources, packages, frozenset(strings))

    @cached_property
    def digest(self) -> str:
        """Changes with the sources, but not with their line ends or their place."""
        texts = sorted((name, text.splitlines()) for name, text in self.sources.items())
        return hashlib.sha256(repr(texts).encode()).hexdigest()

    @contextlib.contextmanager
    def importable(self) -> Iterator[None]:
        """While this lasts, the file and its neighbours are imported by their own names.

        Those names may be taken by another user's file, or by an older version of this one, so
        whatever held them is put back afterwards.
        """
        if (self.path, self.digest) not in _imports:
            _imports[self.path, self.digest] = self._folder(), {}
        folder, own = _imports[self.path, self.digest]
        tops = {name.partition("/")[0].removesuffix(".py") for name in self.sources}
        tops = {*(tops - {self.path.stem}), self._module.partition(".")[0]}

        def withdraw() -> dict[str, ModuleType]:
            names = [name for name in list(sys.modules) if name.partition(".")[0] in tops]
            return {name: sys.modules.pop(name) for name in names}

        folders = [str(one) for one in (folder, *folder.parents)]
        folders = list(dict.fromkeys([folders[len(self.packages)], folders[0]]))
        others, wrote_no_bytecode = withdraw(), sys.dont_write_bytecode
        sys.modules.update(own)
        sys.path[:0] = folders
        # Bytecode is told from its source by size and whole seconds, and so can hide an edit.
        sys.dont_write_bytecode = True
        _in_use.append((self.path, self.digest))
        try:
            yield
        finally:
            sys.dont_write_bytecode = wrote_no_bytecode
            for entry in folders:
                with contextlib.suppress(ValueError):
                    sys.path.remove(entry)
            own.update(withdraw())
            is_nested = _in_use.pop() in _in_use
            sys.modules.update({**own, **others} if is_nested else others)

    def load(self) -> Any:
        """The named object. The file runs once in each process."""
        with self.importable():
            path = _imports[self.path, self.digest][0] / self.path.name
            module = sys.modules.get(self._module) or self._run(self._module, path)
        if not hasattr(module, self.name):
            raise StudyError(f"{self.path} has no {self.name!r}{suggest(self.name, dir(module))}")
        return getattr(module, self.name)

    @cached_property
    def _module(self) -> str:
        """The name by which Python imports the file, or an invented one where it could not."""
        name = ".".join([*self.packages, self.path.stem]).removesuffix(".__init__")
        is_taken = "." in self.path.stem or is_installed(name.partition(".")[0])
        return f"harmoo_user_{self.digest[:16]}" if is_taken else name

    def _folder(self) -> Path:
        """The file's own folder if the sources are still there, or else a copy of them."""
        home = self.path.parent
        files = {home / name: text for name, text in self.sources.items()}
        if all(file.is_file() and file.read_bytes() == text for file, text in files.items()):
            return home
        root = tempfile.mkdtemp(prefix="harmoo-")
        atexit.register(shutil.rmtree, root, ignore_errors=True)
        folder = Path(root, *self.packages)
        folder.mkdir(parents=True, exist_ok=True)
        for name, text in self.sources.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(text)
        # A file that was edited during a study must still find the data beside it.
        for other in home.glob("*"):
            if other.name != "__pycache__":
                with contextlib.suppress(OSError):
                    (folder / other.name).symlink_to(other)
        return folder

    def _run(self, name: str, path: Path) -> ModuleType:
        importlib.invalidate_caches()
        spec = importlib.util.spec_from_file_location(name, path.with_suffix(".py"))
        assert spec
        try:
            if package := name.rpartition(".")[0]:
                importlib.import_module(package)
            if name not in sys.modules:  # Unless its package has imported it.
                module = sys.modules[name] = importlib.util.module_from_spec(spec)
                exec(compile(self.sources[self.path.name], path, "exec"), vars(module))
        except (Exception, SystemExit) as error:
            sys.modules.pop(name, None)
            frames = traceback.extract_tb(error.__traceback__)
            line = [frame.lineno for frame in frames if frame.filename == str(path)][-1:]
            raise StudyError(f"{self.path}, line {(line or [1])[0]}: {describe(error)}") from error
        return sys.modules[name]


def _packages_around(path: Path) -> list[Path]:
    packages: list[Path] = []
    for folder in path.parents:
        if not (folder.name.isidentifier() and (folder / "__init__.py").is_file()):
            break
        packages.insert(0, folder)
    return packages


def _parse(path: Path, source: bytes) -> list[ast.AST]:
    try:
        return list(ast.walk(ast.parse(source)))
    except (SyntaxError, ValueError) as error:
        line, why = getattr(error, "lineno", None) or 1, getattr(error, "msg", error)
        raise StudyError(f"{path}, line {line}: {why}") from None


def _strings(nodes: list[ast.AST]) -> list[str]:
    values = [node.value for node in nodes if isinstance(node, ast.Constant)]
    return [value for value in values if isinstance(value, str) and len(value) < 200]


def _imported(nodes: list[ast.AST], folder: Path) -> list[Path]:
    names = []
    for node in nodes:
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
            names.append(node.module)
    files = []
    for top in {name.partition(".")[0] for name in names}:
        if (folder / f"{top}.py").is_file():
            files.append(folder / f"{top}.py")
        elif (folder / top / "__init__.py").is_file():
            files += (folder / top).rglob("*.py")
    return files
