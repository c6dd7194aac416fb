"""The database servers that the tests use."""

import os
import socket
from dataclasses import dataclass
from typing import Any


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


SERVERS = {
    "postgresql": Server.from_environment("PostgreSQL", "POSTGRESQL", 5432, "postgres"),
    "mysql": Server.from_environment("MariaDB", "MYSQL", 3306, "root"),
}
ORACLE = Server.from_environment("Oracle", "ORACLE", 1521, "system")


@dataclass(frozen=True)
class Backend:
    vendor: str
    engine: str
    drivers: tuple[str, ...] = ()


PSYCOPG = ("psycopg[binary]", "psycopg-pool")
BACKENDS = {
    "sqlite": Backend("sqlite", "django.db.backends.sqlite3"),
    "postgresql": Backend("postgresql", "django.db.backends.postgresql", PSYCOPG),
    "psycopg2": Backend(
        "postgresql", "django.db.backends.postgresql", ("psycopg2-binary",)
    ),
    "mysql": Backend("mysql", "django.db.backends.mysql", ("mysqlclient",)),
    "oracle": Backend("oracle", "django.db.backends.oracle"),
    "generic": Backend("postgresql", "devtools.generic_backend", PSYCOPG),
    "postgis": Backend("postgresql", "django.contrib.gis.db.backends.postgis", PSYCOPG),
    "spatialite": Backend("sqlite", "django.contrib.gis.db.backends.spatialite"),
}


def get_server(backend: str) -> Server | None:
    vendor = BACKENDS[backend].vendor if backend in BACKENDS else ""
    return ORACLE if vendor == "oracle" else SERVERS.get(vendor)
