"""Rewriting the classes whose annotations declare their fields."""

import textwrap

import libcst as cst
from libcst.helpers import get_full_name_for_node

from devtools import ToolError

# dataclass() must see these in one class with the fields, which move.
UNSUPPORTED = {"__post_init__", "__eq__", "slots", "InitVar", "KW_ONLY"}
# What's left of Django's 79 columns for a comment's text in a list of fields.
COMMENT_WIDTH = 65


def code(node: cst.CSTNode) -> str:
    return str(cst.Module([]).code_for_node(node))


def last_name(node: cst.CSTNode) -> str:
    """Return "c" for c, a.b.c, c[...] and c(...)."""
    return str(get_full_name_for_node(node) or "").rpartition(".")[2]


def as_field(statement: cst.CSTNode) -> cst.AnnAssign | None:
    if isinstance(statement, cst.SimpleStatementLine):
        first = statement.body[0]
        if isinstance(first, cst.AnnAssign):
            if last_name(first.annotation.annotation) != "ClassVar":
                return first
    return None


def field_list(node: cst.ClassDef, with_defaults: bool) -> str:
    """Return a list of the fields as code, with the comments that they had."""
    lines = []
    for statement in node.body.body:
        if field := as_field(statement):
            item = f'"{field.target.value}"'
            if with_defaults and field.value:
                item = f"({item}, object, {code(field.value)})"
            above = [line.comment for line in statement.leading_lines]
            text = " ".join(comment.value[1:].strip() for comment in above if comment)
            lines += [f"# {line}" for line in textwrap.wrap(text, COMMENT_WIDTH)]
            beside = statement.trailing_whitespace.comment
            lines.append(f"{item},  {beside.value}" if beside else f"{item},")
    # A final comma would keep black from joining the lines.
    return "[\n" + "\n".join(lines).removesuffix(",") + "\n]"


def rebased(node: cst.ClassDef, base: str, *extra: str) -> cst.ClassDef:
    body = [statement for statement in node.body.body if not as_field(statement)]
    start = int(node.get_docstring() is not None)
    body[start:start] = map(cst.parse_statement, extra)
    return node.with_changes(
        bases=[cst.Arg(cst.parse_expression(base))],
        body=node.body.with_changes(body=body),
    )


def is_named_tuple(node: cst.ClassDef) -> bool:
    return any(last_name(base.value) == "NamedTuple" for base in node.bases)


def rewrite_named_tuple(node: cst.ClassDef) -> cst.ClassDef:
    arguments = [f'"{node.name.value}"', field_list(node, with_defaults=False)]
    fields = filter(None, map(as_field, node.body.body))
    if defaults := [code(field.value) for field in fields if field.value]:
        arguments.append(f"defaults=[{', '.join(defaults)}]")
    return rebased(node, f"namedtuple({', '.join(arguments)})", "__slots__ = ()")


def find_dataclass(node: cst.ClassDef) -> cst.Decorator | None:
    found = (d for d in node.decorators if last_name(d.decorator) == "dataclass")
    return next(found, None)


def rewrite_dataclass(node: cst.ClassDef, decorator: cst.Decorator) -> cst.ClassDef:
    options = getattr(decorator.decorator, "args", [])
    fields = filter(None, map(as_field, node.body.body))
    names = {
        *(option.keyword.value for option in options),
        *(last_name(field.annotation.annotation) for field in fields),
        *(s.name.value for s in node.body.body if isinstance(s, cst.FunctionDef)),
    }
    if found := sorted(names & UNSUPPORTED):
        raise ToolError(
            f"The dataclass {node.name.value} uses {found[0]}, which needs "
            "annotations. Make it a plain class."
        )
    arguments = [f'"{node.name.value}"', field_list(node, with_defaults=True)]
    if node.bases:
        arguments.append(f"bases=({''.join(f'{code(b.value)},' for b in node.bases)})")
    arguments += [f"{option.keyword.value}={code(option.value)}" for option in options]
    others = [other for other in node.decorators if other is not decorator]
    base = f"make_dataclass({', '.join(arguments)})"
    return rebased(node.with_changes(decorators=others), base)
