"""
Saves and deletions that composite keys rule out only once they're under way.
They're undone, and shown on the page.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

from django.contrib.admin.utils import NestedObjects
from django.core.exceptions import ValidationError
from django.db import IntegrityError, connections, router, transaction
from django.db.models import DO_NOTHING
from django.db.models.deletion import get_candidate_relations_to_delete
from django.db.models.fields.foreign_keys.shared_members import SharedMemberError
from django.forms.composite import DISAGREEMENT
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

if TYPE_CHECKING:
    from django.db.models import ForeignKey, Model
    from django.forms import BaseModelForm


CONFLICT = _("Nothing was saved, as the key is taken or other data depends on it.")
PROTECTED = _("The key cannot be changed while these refer to it: %(models)s.")


class Refused(Exception):
    def __init__(self, error: ValidationError, name: str | None = None) -> None:
        self.error = error
        self.name = name

    def add_to(self, form: BaseModelForm) -> None:
        form.add_error(self.name if self.name in form.fields else None, self.error)


def check_now(using: str, tables: Iterable[str]) -> None:
    """Deferred constraints would only fail once the response is made."""
    connection = connections[using]
    if (
        tables := sorted(set(tables))
    ) and connection.features.can_defer_constraint_checks:
        connection.check_constraints(tables)


def may_be_refused(form: BaseModelForm) -> bool:
    opts = form.instance._meta
    has_new_key = hasattr(form, "_referring_tables")
    return bool(has_new_key or opts.is_composite_pk or opts.composite_relations)


def explain(error: Exception, form: BaseModelForm) -> Refused:
    if isinstance(error, SharedMemberError) and error.relation:
        member = error.member or error.relation._shared_fields[0]
        params = {"member": member.verbose_name}
        is_own = isinstance(form.instance, error.relation.model)
        message = ValidationError(DISAGREEMENT, "shared_member", params)
        return Refused(message, error.relation.name if is_own else None)
    if objects := getattr(error, "protected_objects", None):
        names = sorted({str(obj._meta.verbose_name_plural) for obj in objects})
        return Refused(
            ValidationError(PROTECTED, "protected", {"models": ", ".join(names)})
        )
    return Refused(ValidationError(CONFLICT, "key"))


@contextmanager
def saving(model: type[Model], forms: Sequence[BaseModelForm]) -> Iterator[None]:
    """Raise Refused, with nothing saved. The first form is the page's own."""
    if not any(map(may_be_refused, forms)):
        yield
        return
    using = router.db_for_write(model)
    sets_key = any(
        hasattr(form, "_referring_tables") or form.instance._state.must_insert
        for form in forms
    )
    try:
        with transaction.atomic(using=using):
            yield
            check_now(
                using,
                (t for form in forms for t in getattr(form, "_referring_tables", ())),
            )
            for form in forms:
                if not form.instance._state.adding and hasattr(
                    form, "get_missing_member"
                ):
                    if name := form.get_missing_member():
                        message = form.fields[name].error_messages["required"]
                        raise Refused(ValidationError(message, "required"), name)
    except SharedMemberError as error:
        raise explain(error, forms[0]) from error
    except IntegrityError as error:
        if not sets_key:
            raise
        raise explain(error, forms[0]) from error


def get_ignoring_relations(model: type[Model]) -> list[ForeignKey]:
    """Return the composite relations that leave deletion to the database."""
    return [
        relation
        for other in model._meta.apps.get_models()
        for relation in other._meta.composite_relations
        if relation.remote_field.on_delete is DO_NOTHING and relation.db_constraint
    ]


def count_ignoring_rows(objs: Sequence[Model], using: str) -> Counter[type[Model]]:
    """
    Count the rows that refer to deleted ones through such relations. They
    can't be loaded if their table has no key.
    """
    counts: Counter[type[Model]] = Counter()
    if relations := get_ignoring_relations(type(objs[0])):
        collector = NestedObjects(using=using, origin=objs)
        collector.collect(objs)
        for model, deleted in collector.model_objs.items():
            for rel in get_candidate_relations_to_delete(model._meta):
                if rel.field in relations:
                    for batch in collector.get_del_batches(list(deleted), [rel.field]):
                        rows = collector.related_objects(
                            rel.related_model, [rel.field], batch
                        )
                        counts[rel.related_model] += rows.count()
    return +counts


@contextmanager
def deleting(objs: Sequence[Model]) -> Iterator[list[str]]:
    """
    Give a list that's filled, with nothing deleted, with what the database
    finds in the way. It may have rules, or the admin methods, that deal with
    those rows.
    """
    using = router.db_for_write(type(objs[0]))
    protected: list[str] = []
    if not (counts := count_ignoring_rows(objs, using)):
        yield protected
        return
    attributes = [{**vars(obj)} for obj in objs]
    try:
        with transaction.atomic(using=using):
            yield protected
            check_now(using, (model._meta.db_table for model in counts))
    except IntegrityError:
        protected += [
            f"{capfirst(model._meta.verbose_name_plural)}: {count}"
            for model, count in counts.items()
        ]
        for obj, values in zip(objs, attributes):
            vars(obj).update(values)
