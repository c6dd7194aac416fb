"""
Describing the modules of a package. As a script, it prints Django's as JSON.
"""

import ast
import functools
import importlib
import inspect
import json
import sys
import warnings
from collections.abc import Callable, Collection, Iterator
from pathlib import Path
from types import ModuleType
from typing import TypedDict

from devtools.api.signatures import Parameter


class Entry(TypedDict):
    # "module", "class", "function", "method", "classmethod", "staticmethod",
    # "property", "value", or "unimportable".
    kind: str
    parameters: list[Parameter] | None
    # Whether it's promised. Most of what a module only imports is not.
    is_own: bool
    # For a class, the paths of its ancestors.
    bases: list[str]


# By "module", "module:name" and "module:Class.name".
Surface = dict[str, Entry]

# Packages import Django's classes from these by accident, and it works.
REEXPORTING = ("django.db.models",)
# Python puts these in a class as it sees fit.
AUTOMATIC = {"__annotations__", "__annotate_func__", "__annotations_cache__"}
AUTOMATIC |= {"__classdictcell__", "__dict__", "__slotnames__", "__weakref__"}


# Most methods are inherited by many classes.
@functools.cache
def get_parameters(
    function: Callable[..., object], is_bound: bool
) -> list[Parameter] | None:
    try:
        found = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return None
    parameters = [
        Parameter(
            p.name, p.kind.name, p.default is p.empty and "VAR" not in p.kind.name
        )
        for p in found
    ]
    if is_bound and parameters and parameters[0].kind != "VAR_POSITIONAL":
        return parameters[1:]
    return parameters


def get_kind(obj: object, in_class: bool) -> str:
    # isinstance() would evaluate a lazy object.
    cls = type(obj)
    if issubclass(cls, type):
        return "class"
    if cls in (classmethod, staticmethod):
        return cls.__name__
    if issubclass(cls, (type(get_kind), type(functools.cache(len)))):
        return "method" if in_class else "function"
    if in_class and hasattr(cls, "__get__"):
        return "method" if "__call__" in dir(cls) else "property"
    return "value"


def describe(obj: object, is_own: bool, in_class: bool = False) -> Entry:
    kind = get_kind(obj, in_class)
    entry = Entry(kind=kind, parameters=None, is_own=is_own, bases=[])
    if kind.endswith(("function", "method")):
        function = obj.__func__ if isinstance(obj, (classmethod, staticmethod)) else obj
        if callable(function):
            is_bound = kind in ("method", "classmethod")
            entry["parameters"] = get_parameters(function, is_bound)
    elif kind == "class" and isinstance(obj, type):
        entry["bases"] = [base.__qualname__ for base in obj.__mro__[1:]]
    return entry


def find_bindings(node: ast.AST) -> Iterator[str]:
    """Yield the names that a module defines, rather than imports."""
    for child in ast.iter_child_nodes(node):
        if isinstance(child, (ast.ClassDef, ast.FunctionDef, ast.AsyncFunctionDef)):
            yield child.name
        elif isinstance(child, ast.Name) and isinstance(child.ctx, ast.Store):
            yield child.id
        elif not isinstance(child, (ast.For, ast.comprehension)):
            yield from find_bindings(child)


def describe_class(path: str, cls: type, is_own: bool) -> Iterator[tuple[str, Entry]]:
    members = {n: v for base in cls.__mro__[::-1] for n, v in vars(base).items()}
    for name, member in members.items():
        if name not in AUTOMATIC:
            yield f"{path}.{name}", describe(member, is_own, in_class=True)


def describe_module(
    module: ModuleType, path: Path, classes: Collection[str]
) -> Iterator[tuple[str, Entry]]:
    package = module.__name__.partition(".")[0]
    defined = set(find_bindings(ast.parse(path.read_bytes())))
    exported = set(vars(module).get("__all__", ()))
    reexports = path.stem == "__init__" or module.__name__.startswith(REEXPORTING)
    for name, obj in list(vars(module).items()):
        kind, key = get_kind(obj, in_class=False), f"{module.__name__}:{name}"
        is_ours = kind != "value" and obj.__module__.partition(".")[0] == package
        is_own = name in defined or name in exported or (reexports and is_ours)
        yield key, describe(obj, is_own)
        if kind == "class" and (name in defined or key in classes):
            yield from describe_class(key, obj, name in defined)


def get_classes(surface: Surface) -> set[str]:
    """Return the paths of the classes whose members are described."""
    return {
        path.removesuffix(".__init__")
        for path in surface
        if path.endswith(".__init__") and ":" in path
    }


def describe_package(folder: Path, classes: Collection[str] = ()) -> Surface:
    """
    Describe the members of each class where it's defined, and at the paths in
    classes, from which it may have moved.
    """
    surface: Surface = {}
    for path in sorted(folder.rglob("*.py")):
        parts = path.relative_to(folder.parent).with_suffix("").parts
        name = ".".join(parts).removesuffix(".__init__")
        surface[name] = Entry(kind="module", parameters=None, is_own=True, bases=[])
        try:
            module = importlib.import_module(name)
        except Exception:
            # It needs a library that isn't installed, such as GDAL.
            surface[name]["kind"] = "unimportable"
        else:
            surface.update(describe_module(module, path, classes))
    return surface


def main(classes: set[str]) -> None:
    import django
    from django.conf import settings

    warnings.simplefilter("ignore")
    apps = "admin auth contenttypes flatpages redirects sessions sites".split()
    settings.configure(
        DATABASES={"default": {"ENGINE": "django.db.backends.sqlite3"}},
        INSTALLED_APPS=[f"django.contrib.{app}" for app in apps],
    )
    django.setup()
    print(json.dumps(describe_package(Path(django.__file__).parent, classes)))


if __name__ == "__main__":
    main(set(sys.stdin.read().split()))
