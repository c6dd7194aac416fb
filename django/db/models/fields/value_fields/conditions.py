"""The check constraint that a composite's condition adds to its model."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from django.db.backends.utils import names_digest
from django.db.models.constraints import CheckConstraint
from django.db.models.expressions import F
from django.db.models.query_utils import Q

if TYPE_CHECKING:
    from django.db.models import Field


def rename_references(node: Any, rename: Callable[[str], str]) -> Any:
    if type(node) is F:
        return F(rename(node.name))
    if isinstance(node, Q):
        children = [
            (
                (rename(child[0]), rename_references(child[1], rename))
                if isinstance(child, tuple)
                else rename_references(child, rename)
            )
            for child in node.children
        ]
        return Q.create(children, node.connector, node.negated)
    if type(node) in (list, tuple):
        return type(node)(rename_references(item, rename) for item in node)
    if hasattr(node, "get_source_expressions"):
        sources = [rename_references(s, rename) for s in node.get_source_expressions()]
        node = node.copy()
        node.set_source_expressions(sources)
    return node


def add_check_constraint(field: Field) -> None:
    opts = field.model._meta
    # A model in a migration has the constraint, or not yet, by its own
    # options.
    if opts.abstract or opts.apps.is_historical:
        return
    condition = rename_references(field._condition, field._get_member_name)
    checks = (c for c in opts.constraints if isinstance(c, CheckConstraint))
    if any(check.condition == condition for check in checks):
        return
    parts = (opts.app_label, opts.model_name, field.name)
    start = "_".join(parts).encode()[:45].decode(errors="ignore")
    name = f"{start}_{names_digest(*parts, length=8)}_check"
    opts.constraints = [
        *opts.constraints,
        CheckConstraint(condition=condition, name=name),
    ]
    opts.original_attrs["constraints"] = opts.constraints
