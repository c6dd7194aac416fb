"""
Importing Django's tests with the changes that their authors would make for a
key that's a tuple. Django's own code is never rewritten.
"""

import ast
import re
from importlib.machinery import SourceFileLoader
from types import CodeType, ModuleType

from devtools.conformance.variants import MEMBERS
from django.db import models

PLACEHOLDER = re.compile(r"%[-#0 +.\d]*[a-zA-Z%]")
# The one re_path() that takes a key.
URL_PATTERN = "author/(?P<pk>[0-9]+)", "author/(?P<pk>[0-9,]+)"


def interpolate(template: object, values: object) -> object:
    """Like %, but in a string a key is one value, and fits %d."""
    if not isinstance(template, str):
        return template % values  # type: ignore[operator]
    if isinstance(values, models.CompositeValue):
        values = (values,)
    if type(values) is tuple:
        remaining = iter(values)

        def convert(match: re.Match[str]) -> str:
            value = None if match[0] == "%%" else next(remaining, None)
            is_key = isinstance(value, models.CompositeValue)
            return "%s" if is_key and match[0] in ("%d", "%i") else match[0]

        template = PLACEHOLDER.sub(convert, template)
    return template % values


def none_if_unset(value: object) -> object:
    is_unset = isinstance(value, models.CompositeValue) and None in value
    return None if is_unset else value


def last_member(value: object) -> object:
    return value[-1] if isinstance(value, models.CompositeValue) else value


def join_members(names: set[str]) -> set[str]:
    """Name a relation's raw value in place of its members."""
    return {re.sub(rf"({'|'.join(MEMBERS)})$", "id", name) for name in names}


HELPERS = {
    "__interpolate__": interpolate,
    "__join_members__": join_members,
    "__last_member__": last_member,
    "__none_if_unset__": none_if_unset,
}


def call(helper: str, *args: ast.expr) -> ast.expr:
    node = ast.Call(ast.Name(helper, ast.Load()), list(args), [])
    return ast.copy_location(node, args[0])


def wrap_key(node: ast.expr) -> ast.expr:
    # Only an object's own key. A null relation's raw value must be None.
    is_key = isinstance(node, ast.Attribute) and node.attr in ("id", "pk")
    return call("__none_if_unset__", node) if is_key else node


class Rewriter(ast.NodeTransformer):
    def visit_BinOp(self, node: ast.BinOp) -> ast.expr:
        self.generic_visit(node)
        if isinstance(node.op, ast.Mod):
            return call("__interpolate__", node.left, node.right)
        return node

    def visit_Call(self, node: ast.Call) -> ast.expr:
        self.generic_visit(node)
        match node:
            case ast.Call(ast.Attribute(attr="assertIsNone" | "assertIsNotNone")):
                node.args[:1] = map(wrap_key, node.args[:1])
            case ast.Call(
                ast.Attribute(attr="assertIsInstance"),
                [ast.Attribute(attr="id" | "pk") as key, ast.Name("int")],
            ):
                node.args[0] = call("__last_member__", key)
            case ast.Call(ast.Attribute(attr="get_deferred_fields")):
                return call("__join_members__", node)
        return node

    def visit_Constant(self, node: ast.Constant) -> ast.expr:
        if isinstance(node.value, str):
            node.value = node.value.replace(*URL_PATTERN)
        return node

    def visit_Compare(self, node: ast.Compare) -> ast.expr:
        self.generic_visit(node)
        match node:
            case ast.Compare(_, [ast.Is() | ast.IsNot()], [ast.Constant(None)]):
                node.left = wrap_key(node.left)
        return node


class RewritingLoader(SourceFileLoader):
    def source_to_code(  # type: ignore[override]
        self, data: bytes, path: str
    ) -> CodeType:
        tree = ast.fix_missing_locations(Rewriter().visit(ast.parse(data, path)))
        return compile(tree, path, "exec", dont_inherit=True)

    def exec_module(self, module: ModuleType) -> None:
        vars(module).update(HELPERS)
        super().exec_module(module)
