from unittest import mock

from psqlextra.models import PostgresPartitionedModel
from psqlextra.types import PostgresPartitioningMethod

from django.db import models
from django.db.utils import ConnectionHandler
from django.test.utils import isolate_apps


@isolate_apps("shop")
def test_foreign_key_to_a_partitioned_model():
    class Event(PostgresPartitionedModel):
        tenant = models.IntegerField()

        class Meta:
            app_label = "shop"

        class PartitioningMeta:
            method = PostgresPartitioningMethod.LIST
            key = ["tenant"]

    class Note(models.Model):
        event = models.ForeignKey(Event, models.CASCADE)

        class Meta:
            app_label = "shop"

    settings = {"default": {"ENGINE": "psqlextra.backend"}}
    connection = ConnectionHandler(settings)["default"]
    connection.pg_version = 170000
    connection.ensure_connection = mock.Mock()
    connection.ops.compose_sql = lambda sql, params: sql % tuple(params)
    with connection.schema_editor(collect_sql=True, atomic=False) as editor:
        editor.create_partitioned_model(Event)
        editor.create_model(Note)
    sql = "\n".join(editor.collected_sql).replace('"', "")
    assert "PRIMARY KEY (id, tenant)) PARTITION BY LIST (tenant)" in sql
    assert "(event_id, event_tenant) REFERENCES shop_event (id, tenant)" in sql
