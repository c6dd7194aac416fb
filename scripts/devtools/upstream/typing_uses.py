"""Finding what a module has for the sake of a type checker."""

import ast
import re

TYPING_MODULES = {"typing", "typing_extensions"}
GENERIC_BUILTINS = {"dict", "frozenset", "list", "set", "tuple", "type"}
TYPE_IGNORE = re.compile(r"#\s*type:\s*ignore(\[[^\]]*\])?\s*")


def is_typing(node: ast.AST) -> bool:
    match node:
        case ast.ImportFrom(module="__future__"):
            return any(alias.name == "annotations" for alias in node.names)
        case ast.ImportFrom():
            return node.module in TYPING_MODULES
        case ast.Import():
            return any(alias.name in TYPING_MODULES for alias in node.names)
        case ast.Subscript(value=ast.Name(id=name)):
            return name in GENERIC_BUILTINS
    return isinstance(node, (ast.TypeAlias, ast.type_param))


def find_typing(source: str) -> list[str]:
    """Return each annotation, typing import and the like, as code."""
    module = ast.parse(source)
    found = [match[0].strip() for match in TYPE_IGNORE.finditer(source)]
    for node in ast.walk(module):
        if is_typing(node):
            found.append(ast.unparse(node))
        elif hint := getattr(node, "annotation", getattr(node, "returns", None)):
            found.append(ast.unparse(hint))
    return sorted(found)
