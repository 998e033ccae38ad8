"""A digest of the source that a user's model uses, and not of the rest of their script."""

import ast
import hashlib
import linecache
import sys
from collections.abc import Iterator
from types import FunctionType, ModuleType
from typing import Any

from harmoo.journal.workers.payload import is_users

_DEFINITIONS = ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef
_BLOCKS = ast.If | ast.With | ast.Try | ast.For | ast.While


def source_digest(problem: Any) -> str | None:
    """It changes with the code of the problem's functions, and of all that those name.

    Comments and layout do not count. It is None where no source is known.
    """
    texts = sorted({text for function in _functions(problem) for text in _texts(function)})
    return hashlib.sha256(repr(texts).encode()).hexdigest()[:24] if texts else None


def _functions(thing: Any, depth: int = 4) -> Iterator[FunctionType]:
    """The user's own, in a problem or in what it wraps."""
    if isinstance(thing, FunctionType) and is_users(thing.__code__.co_filename):
        yield thing
    elif not isinstance(thing, FunctionType):
        members = (x for cls in type(thing).__mro__ for x in vars(cls).values())
        yield from (f for x in members if isinstance(x, FunctionType) for f in _functions(x))
    for name in ("function", "problem", "func", "__func__", "__wrapped__") if depth else ():
        if (inner := getattr(thing, name, None)) is not None:
            yield from _functions(inner, depth - 1)


def _texts(function: FunctionType) -> Iterator[str]:
    code = function.__code__
    tree = _parsed(code.co_filename)
    statements, nodes = list(_statements(tree)), list[ast.AST]()
    for node in ast.walk(tree):
        if isinstance(node, _DEFINITIONS | ast.Lambda):
            first = min(x.lineno for x in (node, *getattr(node, "decorator_list", ())))
            is_around = first <= code.co_firstlineno <= (node.end_lineno or 0)
            if first == code.co_firstlineno or (isinstance(node, ast.ClassDef) and is_around):
                nodes.append(node)
    names: set[str] = set()
    while nodes:
        node = nodes.pop()
        yield ast.unparse(node)
        new = _used(node) - names
        names |= new
        nodes += [statement for statement in statements if _bound(statement) & new]
    for name in names:
        value = function.__globals__.get(name)
        home = getattr(value, "__module__", "") if callable(value) else ""
        module = value if isinstance(value, ModuleType) else sys.modules.get(str(home))
        file = str(getattr(module, "__file__", None) or "")
        if file and file != code.co_filename and is_users(file):
            yield ast.unparse(_parsed(file))
        elif isinstance(value, int | float | str):  # It may have been imported.
            yield from (f"{name} = {value!r}" for x in statements if _imports(x, name))


def _parsed(file: str) -> ast.Module:
    linecache.checkcache(file)
    try:
        return ast.parse("".join(linecache.getlines(file)))
    except (SyntaxError, ValueError):
        return ast.Module([], [])


def _statements(node: ast.AST) -> Iterator[ast.stmt]:
    """Those at the top of a module, also inside its blocks."""
    for child in ast.iter_child_nodes(node):
        if isinstance(child, _BLOCKS | ast.ExceptHandler):
            yield from _statements(child)
        elif isinstance(child, ast.stmt):
            yield child


def _used(node: ast.AST) -> set[str]:
    names = [x for x in ast.walk(node) if isinstance(x, ast.Name)]
    own = {x.id for x in names if isinstance(x.ctx, ast.Store)}
    own |= {x.arg for x in ast.walk(node) if isinstance(x, ast.arg)}
    return {x.id for x in names} - own


def _bound(statement: ast.stmt) -> set[str]:
    """The names that it sets, or whose items it sets."""
    if isinstance(statement, _DEFINITIONS):
        return {statement.name}
    targets = getattr(statement, "targets", None) or [getattr(statement, "target", ast.Pass())]
    return {x.id for target in targets for x in ast.walk(target) if isinstance(x, ast.Name)}


def _imports(statement: ast.stmt, name: str) -> bool:
    aliases = statement.names if isinstance(statement, ast.ImportFrom) else ()
    return any((alias.asname or alias.name) == name for alias in aliases)
