"""The fields with which a row can be loaded, saved and created as it is."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Any, NamedTuple

from django.apps import apps
from django.core.management.inspection.source import CLASSES, Source

if TYPE_CHECKING:
    from django.db.backends.base.details import ColumnDetails
    from django.db.backends.base.introspection import BaseDatabaseIntrospection


AUTO_FIELDS = {
    "AutoField": "IntegerField",
    "BigAutoField": "BigIntegerField",
    "SmallAutoField": "SmallIntegerField",
}
GUESS_NOTE = "This field type is a guess."
ARRAY_ELEMENTS = {
    "BigIntegerField",
    "BooleanField",
    "CharField",
    "DateField",
    "DecimalField",
    "FloatField",
    "IntegerField",
    "SmallIntegerField",
    "TextField",
    "UUIDField",
}
ARRAY_FIELD = "django.contrib.postgres.fields.ArrayField"
NUMBER = r"-?\d+(\.\d+)?"


class FieldSpec(NamedTuple):
    type: str
    options: dict[str, Any]
    notes: list[str]

    def as_source(self) -> Source:
        options = ", ".join(f"{name}={value!r}" for name, value in self.options.items())
        return Source(f"{qualify(self.type)}({options})")


def qualify(field_type: str) -> str:
    return (
        field_type
        if "." in field_type or field_type in CLASSES
        else f"models.{field_type}"
    )


def raw_sql(sql: str) -> Source:
    return Source(f"RawSQL({sql.replace('%', '%%')!r}, [])")


def refine_type(
    spec: FieldSpec, details: ColumnDetails, introspection: BaseDatabaseIntrospection
) -> FieldSpec:
    notes = [note for note in spec.notes if note != GUESS_NOTE]
    if details.choices:
        options = {
            "max_length": max(1, *map(len, details.choices)),
            "choices": [(label, label) for label in details.choices],
        }
        return FieldSpec("CharField", options, notes)
    if details.is_binary and spec.type in ("CharField", "TextField"):
        return FieldSpec("BinaryField", {}, notes)
    if details.is_naive:
        return spec._replace(type="NaiveDateTimeField")
    has_contrib = apps.is_installed("django.contrib.postgres")
    is_unavailable = (
        spec.type.startswith("django.contrib.postgres.") and not has_contrib
    )
    if details.needs_text_cast and (GUESS_NOTE in spec.notes or is_unavailable):
        note = f"The column's type is {details.sql_type}."
        element = introspection.data_types_reverse.get(details.element_type)
        if element in ARRAY_ELEMENTS and has_contrib:
            spec = FieldSpec(element, {}, notes)
            for _ in range(details.dimensions):
                spec = FieldSpec(ARRAY_FIELD, {"base_field": spec.as_source()}, notes)
            return spec
        if element in ARRAY_ELEMENTS:
            note += " Install django.contrib.postgres to get an ArrayField."
        return FieldSpec("AsTextField", {}, [*notes, note])
    if details.loss:
        return spec._replace(notes=[*spec.notes, details.loss])
    return spec


def as_generated(spec: FieldSpec, details: ColumnDetails) -> FieldSpec:
    """No other field leaves its column out of every write."""
    options = {
        "expression": raw_sql(details.generated or details.default or ""),
        "output_field": spec.as_source(),
        "db_persist": details.is_stored or details.is_always_numbered,
    }
    notes = [
        "It stands for an identity that can't be written."
    ] * details.is_always_numbered
    return FieldSpec("GeneratedField", options, [*spec.notes, *notes])


def read_default(sql: str | None, field_type: str) -> dict[str, object]:
    """Return the db_default option, as a plain value if it's one."""
    if sql is None or re.fullmatch(r"(?i)NULL(::.+)?", sql):
        return {}
    string = re.fullmatch(r"""'((?:[^'\\]|'')*)'(::[\w ."]+(\(\d+\))?)?""", sql)
    text = string[1].replace("''", "'") if string else sql
    is_number = re.fullmatch(NUMBER, text)
    value: object = raw_sql(sql)
    if string and field_type in ("CharField", "TextField"):
        value = text
    elif field_type == "BooleanField" and text.lower() in ("0", "1", "false", "true"):
        value = text.lower() in ("1", "true")
    elif is_number and field_type.endswith("IntegerField") and "." not in text:
        value = int(text)
    elif is_number and field_type == "FloatField":
        value = float(text)
    elif is_number and field_type == "DecimalField":
        value = Source(f"Decimal({text!r})")
    elif field_type.endswith("DateTimeField") and re.fullmatch(
        r"(?i)(now|current_timestamp)(\(\d?\))?", sql
    ):
        value = Source("Now()")
    return {"db_default": value}
