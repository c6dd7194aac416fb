"""The database servers that the tests use."""

import os
import socket
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

# How the names of the test databases start, after Django's "test_".
DATABASE_NAME = os.environ.get("TEST_DATABASE_NAME", "django_composite")


@dataclass(frozen=True)
class Server:
    title: str
    host: str
    port: int
    user: str
    password: str

    @classmethod
    def from_environment(
        cls, title: str, prefix: str, port: int, user: str
    ) -> "Server":
        def setting(name: str, default: str) -> str:
            return os.environ.get(f"TEST_{prefix}_{name}", default)

        return cls(
            title,
            setting("HOST", "127.0.0.1"),
            int(setting("PORT", str(port))),
            setting("USER", user),
            setting("PASSWORD", ""),
        )

    def get_settings(self, vendor: str, name: str) -> dict[str, Any]:
        if vendor == "oracle":
            # Oracle's tests make a user in one database, not a database.
            service = os.environ.get("TEST_ORACLE_SERVICE", "FREEPDB1")
            return {
                "ENGINE": "django.db.backends.oracle",
                "NAME": f"{self.host}:{self.port}/{service}",
                "USER": self.user,
                "PASSWORD": self.password,
                "TEST": {"USER": name, "TBLSPACE": name, "TBLSPACE_TMP": f"{name}_tmp"},
            }
        return {
            "ENGINE": f"django.db.backends.{vendor}",
            "NAME": name,
            "HOST": self.host,
            "PORT": self.port,
            "USER": self.user,
            "PASSWORD": self.password,
            "TEST": {"CHARSET": "utf8mb4"} if vendor == "mysql" else {},
        }

    def is_reachable(self) -> bool:
        try:
            socket.create_connection((self.host, self.port), timeout=2).close()
        except OSError:
            return False
        return True


POSTGRESQL = Server.from_environment("PostgreSQL", "POSTGRESQL", 5432, "postgres")
POSTGRESQL18 = Server.from_environment(
    "PostgreSQL 18", "POSTGRESQL18", 5433, "postgres"
)
CITUS = Server.from_environment("Citus", "CITUS", 9700, "postgres")
MARIADB = Server.from_environment("MariaDB", "MYSQL", 3306, "root")
MYSQL8 = Server.from_environment("MySQL", "MYSQL8", 3308, "root")
ORACLE = Server.from_environment("Oracle", "ORACLE", 1521, "system")
# The usual server of each vendor.
SERVERS = {"postgresql": POSTGRESQL, "mysql": MARIADB}


@dataclass(frozen=True)
class Backend:
    vendor: str
    engine: str
    server: Server | None = None
    drivers: tuple[str, ...] = ()
    # The database's OPTIONS setting.
    options: Mapping[str, object] = field(default_factory=dict)


PSYCOPG = ("psycopg[binary]", "psycopg-pool")
ON_SQLITE = Backend("sqlite", "django.db.backends.sqlite3")
ON_POSTGRESQL = Backend(
    "postgresql", "django.db.backends.postgresql", POSTGRESQL, PSYCOPG
)
ON_MARIADB = Backend("mysql", "django.db.backends.mysql", MARIADB, ("mysqlclient",))
BACKENDS = {
    "sqlite": ON_SQLITE,
    "python314": ON_SQLITE,
    "spatialite": replace(
        ON_SQLITE, engine="django.contrib.gis.db.backends.spatialite"
    ),
    "postgresql": ON_POSTGRESQL,
    "postgresql18": replace(ON_POSTGRESQL, server=POSTGRESQL18),
    "psycopg2": replace(ON_POSTGRESQL, drivers=("psycopg2-binary",)),
    "binding": replace(ON_POSTGRESQL, options={"server_side_binding": True}),
    "generic": replace(ON_POSTGRESQL, engine="devtools.generic_backend"),
    "postgis": replace(ON_POSTGRESQL, engine="django.contrib.gis.db.backends.postgis"),
    "citus": replace(ON_POSTGRESQL, server=CITUS),
    "mysql": ON_MARIADB,
    "mysql8": replace(ON_MARIADB, server=MYSQL8),
    "oracle": Backend("oracle", "django.db.backends.oracle", ORACLE),
}


def get_server(backend: str) -> Server | None:
    return BACKENDS[backend].server if backend in BACKENDS else None


def select_reachable(backends: Iterable[str]) -> list[str]:
    servers = {backend: get_server(backend) for backend in backends}
    return [name for name, s in servers.items() if s is None or s.is_reachable()]
