from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from django.db.backends.base.key_changes.generic_references import GenericReferences
from django.db.backends.base.key_changes.preflight import raise_for
from django.db.migrations.keys.execution import carry_out, get_plan, needs_preflight
from django.db.migrations.keys.state import with_members
from django.db.migrations.operations.base import Operation, OperationCategory
from django.db.models import AutoField
from django.db.models.fields.composite import CompositeField

if TYPE_CHECKING:
    from django.db.backends.base.key_changes.plan import Plan
    from django.db.backends.base.key_changes.preflight import Preflight
    from django.db.backends.base.schema import BaseDatabaseSchemaEditor
    from django.db.migrations.state import ProjectState
    from django.db.models import Field


RELATION_OPTIONS = {"enclosed_fields", "to_field"}


def replace_options(field: Field, **options: object) -> Field:
    _, _, args, kwargs = field.deconstruct()
    return type(field)(*args, **{**kwargs, **options})


def split_label(label: str) -> tuple[tuple[str, str], str]:
    app_label, model_name, name = label.split(".")
    return (app_label, model_name.lower()), name


class AlterPrimaryKey(Operation):
    """
    Give a model another primary key, and carry every reference to it along.
    """

    category = OperationCategory.ALTERATION
    resumable = True
    # What makemigrations has to say about it.
    warnings: tuple[str, ...] = ()

    def __init__(
        self,
        model_name: str,
        name: str,
        field: Field,
        other_fields: dict[str, Field] | None = None,
        relations: dict[str, dict[str, Any]] | None = None,
        referring_fields: dict[str, Field] | None = None,
        generic_references: Sequence[tuple[str, str, str]] = (),
        fire_triggers: bool = False,
    ) -> None:
        if not field.primary_key:
            raise ValueError(f"{model_name}.{name} must have primary_key=True.")
        for label, options in (relations or {}).items():
            if label.count(".") != 2 or not RELATION_OPTIONS.issuperset(options):
                raise ValueError(
                    "relations must map 'app_label.model_name.field_name' to values "
                    "for 'enclosed_fields' and 'to_field'."
                )
        if any(label.count(".") != 2 for label in referring_fields or ()):
            raise ValueError(
                "referring_fields must map 'app_label.model_name.field_name' to a "
                "field or None."
            )
        if any(isinstance(item, str) or len(item) != 3 for item in generic_references):
            raise ValueError(
                "generic_references must hold tuples of 'app_label.model_name' and the "
                "names of its content type and object ID fields."
            )
        self.model_name = model_name
        self.model_name_lower = model_name.lower()
        self.name = name
        self.field = field
        self.other_fields = other_fields or {}
        self.relations = relations or {}
        self.referring_fields = referring_fields or {}
        self.generic_references = generic_references
        self.fire_triggers = fire_triggers

    def deconstruct(self) -> tuple[str, list[Any], dict[str, Any]]:
        kwargs = {"model_name": self.model_name, "name": self.name, "field": self.field}
        for name in (
            "other_fields",
            "relations",
            "referring_fields",
            "generic_references",
            "fire_triggers",
        ):
            if value := getattr(self, name):
                kwargs[name] = value
        return self.__class__.__name__, [], kwargs

    def get_new_fields(self, old_fields: dict[str, Field]) -> dict[str, Any]:
        fields = dict(old_fields)
        members = self.field._member_names
        for name, old in old_fields.items():
            is_auto = isinstance(old, AutoField)
            if isinstance(old, CompositeField):
                if old.primary_key:
                    del fields[name]
            elif is_auto and name not in members:
                del fields[name]
            elif old.primary_key:
                fields[name] = replace_options(old, primary_key=False, serialize=True)
        fields.update({**self.other_fields, self.name: self.field})
        for name in members:
            if isinstance(fields.get(name), AutoField):
                fields[name] = replace_options(fields[name], primary_key=False)
        return {name: field for name, field in fields.items() if field is not None}

    def state_forwards(self, app_label: str, state: ProjectState) -> None:
        model_key = app_label, self.model_name_lower
        model = state.models[model_key]
        fields = self.get_new_fields(model.fields)
        for name in self.field._member_names:
            if not with_members(fields, [name]):
                raise ValueError(
                    f"Cannot alter the primary key of {app_label}.{model.name}: it "
                    f"has no field named {name!r}."
                )
        model.fields = fields
        changed = {model_key}
        for label, options in self.relations.items():
            key, name = split_label(label)
            changed.add(key)
            fields = state.models[key].fields
            fields[name] = replace_options(fields[name], **options)
        for label, field in self.referring_fields.items():
            key, name = split_label(label)
            changed.add(key)
            if field is None:
                del state.models[key].fields[name]
            else:
                state.models[key].fields[name] = field
        state._relations = None
        state.reload_models(changed, delay=False)

    def can_fold_into_creation(self) -> bool:
        """Whether it does nothing that CreateModel can't do for it."""
        return not self.relations

    def is_managed(
        self,
        app_label: str,
        schema_editor: BaseDatabaseSchemaEditor,
        state: ProjectState,
    ) -> bool:
        # Routers decide for each table: a referrer may be in another database.
        model = state.apps.get_model(app_label, self.model_name)
        return bool(model._meta.can_migrate(schema_editor.connection))

    def needs_model(self, model_key: tuple[str, str], state: ProjectState) -> bool:
        """Whether later changes to that model must wait for this operation."""
        return any(
            label == ".".join(model_key) for label, *_ in self.generic_references
        )

    def get_preflight(
        self,
        app_label: str,
        schema_editor: BaseDatabaseSchemaEditor,
        from_state: ProjectState,
        to_state: ProjectState,
        backwards: bool = False,
        present: Plan | None = None,
    ) -> Preflight | None:
        if not self.is_managed(app_label, schema_editor, to_state):
            return None
        plan = get_plan(schema_editor, from_state, to_state)

        def check_generic_references(present: Plan) -> Iterable[str]:
            labels = [table.new._meta.label for table in plan.changed]
            return GenericReferences(
                present, self.generic_references, labels
            ).get_obstacles()

        return schema_editor.key_preflight_class(
            schema_editor, plan, present, self.fire_triggers, [check_generic_references]
        )

    def database_forwards(
        self,
        app_label: str,
        schema_editor: BaseDatabaseSchemaEditor,
        from_state: ProjectState,
        to_state: ProjectState,
    ) -> None:
        preflight = self.get_preflight(app_label, schema_editor, from_state, to_state)
        if preflight is None:
            return
        if needs_preflight(schema_editor):
            raise_for(preflight.get_obstacles())
        carry_out(schema_editor, preflight.plan, self.generic_references)

    def database_backwards(
        self,
        app_label: str,
        schema_editor: BaseDatabaseSchemaEditor,
        from_state: ProjectState,
        to_state: ProjectState,
    ) -> None:
        self.database_forwards(app_label, schema_editor, from_state, to_state)

    def describe(self) -> str:
        members = self.field._member_names if not self.field.is_relation else []
        key = f"({', '.join(members)})" if members else self.name
        return f"Alter primary key of {self.model_name} to {key}"

    @property
    def migration_name_fragment(self) -> str:
        return f"alter_{self.model_name_lower}_primary_key"
