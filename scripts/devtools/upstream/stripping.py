"""Turning an annotated module into plain code that does the same."""

import ast

import libcst as cst
from libcst import matchers
from libcst.codemod import CodemodContext
from libcst.codemod.commands.remove_unused_imports import RemoveUnusedImportsCommand
from libcst.codemod.visitors import AddImportsVisitor

from devtools import ToolError
from devtools.upstream import records
from devtools.upstream.records import last_name
from devtools.upstream.typing_uses import (
    GENERIC_BUILTINS,
    TYPE_IGNORE,
    TYPING_MODULES,
    find_typing,
)

type Removable = cst.CSTNode | cst.RemovalSentinel


class StripAnnotations(cst.CSTTransformer):
    def __init__(self, typing_names: set[str]) -> None:
        self.typing_names = typing_names

    def is_from_typing(self, node: cst.CSTNode, name: str) -> bool:
        # A cast() of our own is not typing's.
        return records.code(node) == f"typing.{name}" or (
            name in self.typing_names and matchers.matches(node, matchers.Name(name))
        )

    def leave_Param(self, original: cst.Param, node: cst.Param) -> cst.Param:
        # Without its final comma, black joins a signature that now fits.
        if node.annotation and not matchers.findall(node, matchers.Comment()):
            node = node.with_changes(comma=cst.MaybeSentinel.DEFAULT)
        return node.with_changes(annotation=None)

    def leave_FunctionDef(
        self, original: cst.FunctionDef, node: cst.FunctionDef
    ) -> Removable:
        if any(self.is_from_typing(d.decorator, "overload") for d in node.decorators):
            return cst.RemoveFromParent()
        return node.with_changes(returns=None, type_parameters=None)

    def leave_AnnAssign(
        self, original: cst.AnnAssign, node: cst.AnnAssign
    ) -> Removable:
        if not node.value or last_name(node.annotation.annotation) == "TypeAlias":
            return cst.RemoveFromParent()
        return cst.Assign([cst.AssignTarget(node.target)], node.value)

    def leave_TypeAlias(
        self, original: cst.TypeAlias, node: cst.TypeAlias
    ) -> Removable:
        return cst.RemoveFromParent()

    def leave_ClassDef(
        self, original: cst.ClassDef, node: cst.ClassDef
    ) -> cst.ClassDef:
        bases = [
            (
                base.with_changes(value=base.value.value)
                if isinstance(base.value, cst.Subscript)
                else base
            )
            for base in node.bases
            if last_name(base.value) != "Generic"
        ]
        return node.with_changes(bases=bases, type_parameters=None)

    def leave_Call(self, original: cst.Call, node: cst.Call) -> cst.BaseExpression:
        if not self.is_from_typing(node.func, "cast"):
            return node
        value = node.args[1].value
        if isinstance(value, (cst.Name, cst.Attribute, cst.Call, cst.Subscript)):
            return value
        return value.with_changes(lpar=[cst.LeftParen()], rpar=[cst.RightParen()])

    def leave_If(self, original: cst.If, node: cst.If) -> Removable:
        if not self.is_from_typing(node.test, "TYPE_CHECKING"):
            return node
        if isinstance(node.orelse, cst.Else):
            return cst.FlattenSentinel(node.orelse.body.body)
        return node.orelse or cst.RemoveFromParent()

    def leave_ImportFrom(
        self, original: cst.ImportFrom, node: cst.ImportFrom
    ) -> Removable:
        if records.code(node) == "from __future__ import annotations":
            return cst.RemoveFromParent()
        return node

    def leave_TrailingWhitespace(
        self, original: cst.TrailingWhitespace, node: cst.TrailingWhitespace
    ) -> cst.TrailingWhitespace:
        if not node.comment:
            return node
        if rest := TYPE_IGNORE.sub("", node.comment.value).strip():
            return node.with_changes(comment=cst.Comment(rest))
        return cst.TrailingWhitespace()


class RewriteRecords(cst.CSTTransformer):
    def __init__(self, context: CodemodContext) -> None:
        self.context = context

    def leave_ClassDef(
        self, original: cst.ClassDef, node: cst.ClassDef
    ) -> cst.ClassDef:
        need = AddImportsVisitor.add_needed_import
        if records.is_named_tuple(node):
            need(self.context, "collections", "namedtuple")
            return records.rewrite_named_tuple(node)
        if decorator := records.find_dataclass(node):
            need(self.context, "dataclasses", "make_dataclass")
            return records.rewrite_dataclass(node, decorator)
        return node


def imported_from(source: str, modules: set[str]) -> set[str]:
    return {
        alias.asname or alias.name
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.ImportFrom) and node.module in modules
        for alias in node.names
    }


def is_type(node: cst.BaseExpression, generics: set[str]) -> bool:
    if isinstance(node, cst.BinaryOperation) and isinstance(node.operator, cst.BitOr):
        return any(
            records.code(side) == "None" or is_type(side, generics)
            for side in (node.left, node.right)
        )
    if isinstance(node, cst.Call):
        return last_name(node) in ("ParamSpec", "TypeVar")
    return isinstance(node, (cst.Subscript, cst.Name)) and last_name(node) in generics


def drop_aliases(module: cst.Module, generics: set[str]) -> cst.Module:
    """Remove the type aliases that only annotations used."""
    assignment = matchers.SimpleStatementLine(
        [matchers.Assign([matchers.AssignTarget(matchers.Name())])]
    )
    # Backwards, as an alias may be built on an earlier one.
    for statement in reversed(module.body):
        if matchers.matches(statement, assignment):
            value = statement.body[0].value
            name = matchers.Name(statement.body[0].targets[0].target.value)
            if (
                not isinstance(value, cst.Name)
                and is_type(value, generics)
                and len(matchers.findall(module, name)) == 1
            ):
                body = [other for other in module.body if other is not statement]
                module = module.with_changes(body=body)
    return module


def strip_types(source: str) -> str:
    """Return the module without types. The result needs formatting."""
    context = CodemodContext()
    typing_names = imported_from(source, TYPING_MODULES)
    containers = imported_from(source, {"collections", "collections.abc"})
    module = cst.parse_module(source).visit(RewriteRecords(context))
    module = module.visit(StripAnnotations(typing_names))
    module = drop_aliases(module, GENERIC_BUILTINS | typing_names | containers)
    module = AddImportsVisitor(context).transform_module(module)
    module = RemoveUnusedImportsCommand(CodemodContext()).transform_module(module)
    if left := find_typing(module.code):
        raise ToolError(f"`{left[0]}` is needed at run time. Write it as plain code.")
    return str(module.code)
