from django.db.backends.base.features import BaseDatabaseFeatures
from django.db.backends.base.introspection import BaseDatabaseIntrospection
from django.db.backends.base.operations import BaseDatabaseOperations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor
from django.db.backends.postgresql import (
    base,
    features,
    introspection,
    operations,
    schema,
)


class DatabaseFeatures(features.DatabaseFeatures):
    supports_on_delete_column_list = BaseDatabaseFeatures.supports_on_delete_column_list
    # Not a default, but the way to the portable SQL for keys.
    supports_tuple_lookups = False


class DatabaseIntrospection(introspection.DatabaseIntrospection):
    get_foreign_keys = BaseDatabaseIntrospection.get_foreign_keys


class DatabaseOperations(operations.DatabaseOperations):
    composite_in_sql = BaseDatabaseOperations.composite_in_sql
    composite_value_to_text_sql = BaseDatabaseOperations.composite_value_to_text_sql
    get_key_updater = BaseDatabaseOperations.get_key_updater


class DatabaseSchemaEditor(schema.DatabaseSchemaEditor):
    sql_update_from = BaseDatabaseSchemaEditor.sql_update_from


class DatabaseWrapper(base.DatabaseWrapper):
    SchemaEditorClass = DatabaseSchemaEditor
    features_class = DatabaseFeatures
    introspection_class = DatabaseIntrospection
    ops_class = DatabaseOperations
