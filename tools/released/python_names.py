"""Public Python names, each with its parameters."""

import ast
import importlib
import importlib.util
import inspect
import pkgutil
import re
from collections.abc import Iterator
from pathlib import Path
from types import SimpleNamespace
from typing import Any

PROJECT = ("emg_", "jaco_")
Parameter = inspect.Parameter


def offered_on(page: Path) -> Iterator[str]:
    """The rows of the page's table of modules and their names."""
    for module, names in re.findall(r"^\| `([\w.]+)` \|(.*)", page.read_text(), re.MULTILINE):
        yield from (f"{module}:{name}" for name in re.findall(r"`(\w+)`", names))


def with_members(name: str) -> Iterator[str]:
    yield name
    if inspect.isclass(found := _find(name)):
        for owner in found.__mro__:
            if owner.__module__.startswith(PROJECT):
                members = {*vars(owner), *inspect.get_annotations(owner)}
                yield from (f"{name}.{each}" for each in members if not each.startswith("_"))


def parameters(name: str) -> str | None:
    """Such as "(a, b=, *, c)". Empty for what is not called, and None for what does not exist."""
    try:
        found = _find(name)
    except (ImportError, AttributeError):
        return None
    own = getattr(found, "__module__", None) or ""
    if not (inspect.isroutine(found) or inspect.isclass(found)) or not own.startswith(PROJECT):
        return ""
    try:
        listed = inspect.signature(found).parameters.values()
    except ValueError:  # an exception, which takes anything
        return ""
    words = []
    for each in listed:
        if each.kind is Parameter.KEYWORD_ONLY and not any(word[0] == "*" for word in words):
            words.append("*")
        stars = {Parameter.VAR_POSITIONAL: "*", Parameter.VAR_KEYWORD: "**"}.get(each.kind, "")
        words.append(stars + each.name + ("" if each.default is Parameter.empty else "="))
    return f"({', '.join(words)})"


def accepts(new: str, old: str) -> bool:
    """Whether every call that suited the `old` parameters suits the `new` ones."""
    if not (new and old):
        return new == old
    (old_order, old_all), (new_order, new_all) = _split(old), _split(new)
    kept = all(word in new_all or f"{word}=" in new_all for word in old_all)
    required = {word for word in new_all if word[-1] != "=" and word[0] != "*"}
    return new_order[: len(old_order)] == old_order and kept and required <= old_all


def _split(listed: str) -> tuple[list[str], set[str]]:
    positional = re.findall(r"\w+", listed.partition("*")[0])
    return positional, set(re.findall(r"\**\w+=?", listed))


def _find(name: str) -> Any:
    module, _, path = name.partition(":")
    found = _load(module)
    for part in path.split("."):
        fields = (inspect.get_annotations(each) for each in getattr(found, "__mro__", ()))
        found = None if any(part in each for each in fields) else getattr(found, part)
    return found


def _load(module: str) -> Any:
    try:
        return pkgutil.resolve_name(f"{module}:")
    except ImportError as error:
        if (error.name or "").startswith(PROJECT):
            raise
    return _outline(module)


def _outline(module: str) -> SimpleNamespace:
    """The names of a module that needs a package which is absent, such as ROS's `launch`."""
    names: dict[str, Any] = {"__name__": module}
    for statement in _tree(module).body:
        if isinstance(statement, ast.FunctionDef):
            given = statement.args
            for argument in (each for each in ast.walk(given) if isinstance(each, ast.arg)):
                argument.annotation = None
            given.defaults = [ast.Constant(None) for _ in given.defaults]
            given.kw_defaults = [each and ast.Constant(None) for each in given.kw_defaults]
            exec(f"def {statement.name}({ast.unparse(given)}): pass", names)
        else:
            bound = (each for each in ast.walk(statement) if isinstance(each, ast.alias | ast.Name))
            names |= {getattr(each, "id", None) or each.name: None for each in bound} | names
    return SimpleNamespace(**names)


def _tree(module: str) -> ast.Module:
    spec = importlib.util.find_spec(module)
    return ast.parse(Path(spec.origin).read_text())
