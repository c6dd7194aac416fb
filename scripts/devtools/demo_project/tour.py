"""
Show a few queries across the composite relations of the inspected models, and
what those models leave out.
"""

import inspect
import io
import re
import textwrap
import tokenize
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import django
from django.apps import apps
from django.db import connection
from django.db.models import Count
from django.test.utils import CaptureQueriesContext

ROWS = 3
HEADER_LINES = 7


def show(code: str, query: Callable[[], Iterable[Any]]) -> None:
    print(f"\n>>> {code}")
    with CaptureQueriesContext(connection) as queries:
        rows = list(query())
    for executed in queries:
        sql = executed["sql"]
        columns, _, rest = sql.partition(" FROM ")
        if len(columns) > 120:
            sql = f"SELECT ... FROM {rest}"
        print(
            textwrap.fill(sql, 96, initial_indent="  SQL ", subsequent_indent=" " * 6)
        )
    for row in rows or ["(no rows)"]:
        print(f"  {row}")


def has_rows(relation: Any) -> bool:
    return bool(relation.model.objects.exclude(**{relation.name: None}).exists())


def follow(relation: Any) -> None:
    model, target, name = relation.model, relation.related_model, relation.name
    reverse = relation.remote_field
    print(inspect.getsource(model).partition("\n    class Meta:")[0], end="")
    rows = model.objects.exclude(**{name: None}).order_by("pk")
    show(
        f"{model.__name__}.objects.exclude({name}=None)"
        f".select_related({name!r})[:{ROWS}]",
        lambda: (
            f"{o} -> {getattr(o, name)}" for o in rows.select_related(name)[:ROWS]
        ),
    )
    busiest = target.objects.annotate(n_rows=Count(reverse.name)).order_by(
        "-n_rows", "pk"
    )
    show(
        f"{target.__name__}.objects.annotate(n_rows=Count({reverse.name!r}))"
        f".order_by('-n_rows').prefetch_related({reverse.accessor_name!r})[:{ROWS}]",
        lambda: (
            f"{o}: {o.n_rows} rows"
            for o in busiest.prefetch_related(reverse.accessor_name)[:ROWS]
        ),
    )
    if first := target.objects.first():
        text = str(first.pk)
        show(
            f"{target.__name__}.objects.get(pk={text!r})",
            lambda: [target.objects.get(pk=text)],
        )


def get_limits(source: str) -> Iterator[str]:
    """Yield inspectdb's comments, but for its header and those on renaming."""
    model = ""
    for token in tokenize.generate_tokens(io.StringIO(source).readline):
        words = token.line.replace("(", " ").split()
        if words[:1] == ["class"] and token.start[1] == 0:
            model = words[1]
        if token.type != tokenize.COMMENT:
            continue
        note = re.sub(r"Field (name made|renamed)[^.]*\.", "", token.string[1:]).strip()
        if token.start[1] == 0 and token.start[0] > HEADER_LINES:
            yield note
        elif note and token.start[1]:
            yield (
                f"{model}: {note}" if words[0] == "#" else f"{model}.{words[0]}: {note}"
            )


def main() -> None:
    django.setup()
    models = list(apps.get_models())
    relations = [f for model in models for f in model._meta.composite_relations]
    keys = sum(model._meta.is_composite_pk for model in models)
    print(
        f"{len(models)} models, {keys} composite primary keys, "
        f"{len(relations)} composite relations.\n"
    )
    # A table without a key has an automatic one, which its rows cannot be read
    # by.
    with connection.cursor() as cursor:
        get_key = connection.introspection.get_primary_key_columns
        usable = [
            relation
            for relation in relations
            if all(
                get_key(cursor, m._meta.db_table)
                for m in (relation.model, relation.related_model)
            )
        ]
    if usable:
        follow(max(usable, key=lambda f: (has_rows(f), len(f.fields))))
    else:
        print("There is no composite relation to follow.")
    module = apps.get_app_config("legacy").models_module
    assert module is not None
    limits = list(get_limits(inspect.getsource(module)))
    print("\nWhat the models could not express:", *limits or ["nothing"], sep="\n  ")


if __name__ == "__main__":
    main()
