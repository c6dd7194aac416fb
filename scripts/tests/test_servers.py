from devtools import test_command
from devtools.servers import BACKENDS, get_server


def test_each_step_is_known():
    special = {*test_command.CHECKS, *test_command.PARTED, "selenium"}
    assert set(test_command.ALL_STEPS) == {*special, *BACKENDS}


def test_mariadb_and_mysql_are_separate_servers():
    assert get_server("mysql").title == "MariaDB"
    assert get_server("mysql8").title == "MySQL"
    assert get_server("python314") is None


def test_settings(monkeypatch):
    monkeypatch.setenv("TEST_VENDOR", "sqlite")
    from devtools.server_settings import get_database

    binding = get_database(BACKENDS["binding"], "default")
    assert binding["OPTIONS"] == {"server_side_binding": True}
    assert {**binding, "OPTIONS": {}} == get_database(BACKENDS["postgresql"], "default")
