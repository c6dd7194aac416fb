"""The SQL that two backends with their own schema editors generate."""

import re
import sys
from unittest import mock

import pytest
from shop.models import Customer

from django.db import migrations, models
from django.db.migrations.state import ProjectState
from django.db.utils import ConnectionHandler

FOREIGN_KEY = (
    r"ALTER TABLE {} ADD CONSTRAINT \w+ FOREIGN KEY \({}\) "
    r"REFERENCES app_user \(tenant, id\)"
)
USER = migrations.CreateModel(
    "User",
    [
        ("pk", models.CompositePrimaryKey("tenant", "id")),
        ("tenant", models.IntegerField()),
        ("id", models.IntegerField()),
    ],
)


@pytest.fixture(params=["mssql", "django_cockroachdb"])
def connection(request):
    """A connection that has no server behind it."""
    # The real driver needs unixODBC.
    sys.modules.setdefault("pyodbc", mock.MagicMock(version="5.0.0"))
    connection = ConnectionHandler({"default": {"ENGINE": request.param}})["default"]
    vars(connection).update(
        cockroachdb_version=(26, 1),
        sql_server_version=2022,
        to_azure_sql_db=False,
        cursor=mock.MagicMock(),
        ensure_connection=mock.Mock(),
    )
    connection.ops.compose_sql = lambda sql, params: sql % tuple(params)
    connection.introspection.get_constraints = mock.Mock(return_value={})
    return connection


def get_sql(connection, operation, after=()):
    """Return the operation's statements, one a line and without quotes."""
    state = ProjectState()
    for earlier in (USER, *after):
        earlier.state_forwards("app", state)
    migration = migrations.Migration("test", "app")
    migration.operations = [operation]
    with connection.schema_editor(collect_sql=True, atomic=False) as editor:
        migration.apply(state, editor)
    return re.sub(r'["\[\]]', "", "\n".join(editor.collected_sql))


def create_post(**fields):
    fields = {"id": models.IntegerField(primary_key=True), **fields}
    return migrations.CreateModel("Post", list(fields.items()))


def author(**options):
    return models.ForeignKey("app.User", models.CASCADE, null=True, **options)


def count_foreign_keys(sql, table="app_post", columns="author_tenant, author_id"):
    return len(re.findall(FOREIGN_KEY.format(table, columns), sql))


def test_create_model(connection):
    sql = get_sql(connection, create_post(author=author()))
    assert count_foreign_keys(sql) == 1
    assert re.search(r"CREATE INDEX \w+ ON app_post \(author_tenant, author_id\)", sql)


def test_create_model_with_a_shared_member(connection):
    relation = author(enclosed_fields=("tenant", None))
    sql = get_sql(
        connection, create_post(tenant=models.IntegerField(), author=relation)
    )
    assert count_foreign_keys(sql, columns="tenant, author_id") == 1


def test_add_relation(connection):
    operation = migrations.AddField("Post", "author", author())
    sql = get_sql(connection, operation, after=[create_post()])
    assert re.findall(r"ADD (?:COLUMN )?(author\w+)", sql) == [
        "author_tenant",
        "author_id",
    ]
    assert count_foreign_keys(sql) == 1


def test_remove_relation(connection):
    constraint = {
        **dict.fromkeys(["check", "default", "index", "primary_key", "unique"]),
        "columns": ["author_tenant", "author_id"],
        "foreign_key": ("app_user", "tenant"),
    }
    connection.introspection.get_constraints.return_value = {"the_fk": constraint}
    operation = migrations.RemoveField("Post", "author")
    sql = get_sql(connection, operation, after=[create_post(author=author())])
    assert sql.startswith("ALTER TABLE app_post DROP CONSTRAINT the_fk;")
    assert re.findall(r"DROP COLUMN (\w+)", sql) == ["author_tenant", "author_id"]


def test_many_to_many_table(connection):
    sql = get_sql(connection, create_post(readers=models.ManyToManyField("app.User")))
    assert count_foreign_keys(sql, "app_post_readers", "user_tenant, user_id") == 1
    assert len(re.findall(r"UNIQUE.*\(post_id, user_tenant, user_id\)", sql)) == 1
    assert "None" not in sql


def test_named_key(connection):
    key = models.CompositeField("id", "tenant", primary_key=True)
    post = create_post(key=key, id=models.IntegerField(), tenant=models.IntegerField())
    assert get_sql(connection, post).count("PRIMARY KEY (id, tenant)") == 1


def test_relation_as_key(connection):
    user = models.OneToOneField("app.User", models.CASCADE, primary_key=True)
    sql = get_sql(connection, migrations.CreateModel("Post", [("user", user)]))
    assert sql.count("PRIMARY KEY (user_tenant, user_id)") == 1
    assert count_foreign_keys(sql, columns="user_tenant, user_id") == 1


@pytest.mark.parametrize("connection", ["mssql"], indirect=True)
def test_limits_of_mssql(connection):
    operation = migrations.AlterUniqueTogether("Post", [("id", "author")])
    with pytest.raises(AttributeError):
        get_sql(connection, operation, after=[create_post(author=author())])
    rows = Customer.objects.filter(pk__in=Customer.objects.order_by("name")[:7])
    sql, params = rows.query.get_compiler(connection=connection).as_sql()
    assert "7" not in sql and 7 not in params
