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
    def from_environment(cls, title: str, prefix: str, port: int) -> "Server":
        def setting(name: str, default: str) -> str:
            return os.environ.get(f"TEST_{prefix}_{name}", default)

        return cls(
            title,
            setting("HOST", "127.0.0.1"),
            int(setting("PORT", str(port))),
            setting("USER", "postgres" if prefix == "POSTGRESQL" else "root"),
            setting("PASSWORD", ""),
        )

    def get_settings(self, vendor: str, name: str) -> dict[str, Any]:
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
    "postgresql": Server.from_environment("PostgreSQL", "POSTGRESQL", 5432),
    "mysql": Server.from_environment("MariaDB", "MYSQL", 3306),
}
