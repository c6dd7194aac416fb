import hashlib
import os
import re
import socket
import sqlite3
import subprocess
import zipfile
from contextlib import closing, contextmanager
from itertools import takewhile
from urllib.parse import urlencode
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

import pytest

from devtools import ToolError, demo_databases
from devtools.series import ROOT, Series


def demo(*args):
    command = [ROOT / "scripts" / "demo", *args]
    return subprocess.run(command, capture_output=True, text=True)


def test_example():
    result = demo()
    assert result.returncode == 0, result.stderr
    assert "System check identified no issues" in result.stdout
    assert "enclosed_fields=('operator', " in result.stdout
    assert "INNER JOIN" in result.stdout

    (wheel,) = (ROOT / "build" / "wheel").glob("*.whl")
    names = set(zipfile.ZipFile(wheel).namelist())
    series = Series.load()
    info = f"django-{series.fork_version}.dist-info"
    assert names >= {
        *(path for path in series.files if path.startswith("django/")),
        *(f"{info}/licenses/{n}" for n in ("AUTHORS", "LICENSE", "LICENSE.python")),
        f"{info}/entry_points.txt",
        "django/conf/locale/de/LC_MESSAGES/django.mo",
        "django/conf/project_template/manage.py-tpl",
        "django/contrib/admin/static/admin/css/base.css",
    }


@pytest.fixture
def path(tmp_path):
    path = tmp_path / "a b?.db"
    with closing(sqlite3.connect(path)) as database:
        database.executescript("""
            CREATE TABLE pair (a int, b int, PRIMARY KEY (a, b));
            CREATE TABLE link (a int PRIMARY KEY, b int,
                FOREIGN KEY (a, b) REFERENCES pair);
            INSERT INTO pair VALUES (1, 2); INSERT INTO link VALUES (1, 2);
        """)
    return path


@contextmanager
def serving(*args):
    """
    Log in to the demo's admin. Yield a function that gets or posts a page.
    """
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    command = [ROOT / "scripts" / "demo", "--serve", f"--port={port}", *args]
    opener = build_opener(HTTPCookieProcessor(), ProxyHandler({}))

    def request(page, **data):
        url = f"http://127.0.0.1:{port}/admin/{page}"
        if data:
            token = re.search(r'csrfmiddlewaretoken" value="(.*?)"', request(page))[1]
            data["csrfmiddlewaretoken"] = token
        with opener.open(url, urlencode(data).encode() or None) as response:
            return response.read().decode()

    env = {**os.environ, "PYTHONUNBUFFERED": "1"}
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, text=True, env=env
    ) as server:
        try:
            output = "".join(takewhile(lambda line: "Quit" not in line, server.stdout))
            password = re.search("Password: (.*)", output)[1]
            request("login/?next=/admin/", username="admin", password=password)
            yield request
        finally:
            server.terminate()


def test_serve_example():
    with serving() as request:
        pages = set(re.findall(r'href="/admin/(railway/\w+/)"', request("")))
        assert len(pages) == 5
        for page in pages:
            row = re.search(rf'href="/admin/({page}[^/]+/change/)"', request(page))[1]
            assert 'name="_save"' in request(row)


def test_serve_changes_a_copy(path):
    before = path.read_bytes()
    with serving(path) as request:
        assert "pair/3,4/change/" in request("legacy/pair/add/", a=3, b=4)
    assert path.read_bytes() == before
    with closing(sqlite3.connect(ROOT / "build" / "demo" / "data.sqlite3")) as copy:
        tables = copy.execute("SELECT name FROM sqlite_master WHERE type = 'table'")
        assert sorted(tables) == [("link",), ("pair",)]


def test_serve_refuses_a_server():
    result = demo("--serve", "postgresql://localhost/name")
    assert result.returncode and "takes a SQLite file" in result.stderr


def test_a_given_file_is_only_read(tmp_path, path):
    before = hashlib.sha256(path.read_bytes()).digest()
    result = demo(path)
    assert "Link object (1) -> Pair object (1,2)" in result.stdout, result.stderr
    assert hashlib.sha256(path.read_bytes()).digest() == before
    assert list(tmp_path.iterdir()) == [path]


def test_ends_with_what_the_models_could_not_express(path):
    with closing(sqlite3.connect(path)) as database:
        database.execute("CREATE TABLE log (line text)")
    limits = demo(path).stdout.partition("What the models could not express:")[2]
    assert "no primary key" in limits


@pytest.mark.parametrize(
    "content, message",
    [(None, "no such file"), ("", "is empty"), ("text" * 50, "not a readable SQLite")],
)
def test_no_database(tmp_path, content, message):
    path = tmp_path / "given"
    if content is not None:
        path.write_text(content)
    result = demo(path)
    assert (result.returncode, message in result.stderr) == (1, True)
    assert list(tmp_path.iterdir()) == ([] if content is None else [path])


def test_url():
    settings = demo_databases.from_argument("postgres://u:p%40@localhost:1/d").settings
    assert (settings["USER"], settings["PASSWORD"], settings["NAME"]) == (
        "u",
        "p@",
        "d",
    )
    assert "read_only=on" in settings["OPTIONS"]["options"]


@pytest.mark.parametrize(
    "url", ["ftp://localhost/d", "mysql://localhost", "mysql://h:x/d"]
)
def test_bad_url(url):
    with pytest.raises(ToolError, match="URL"):
        demo_databases.from_argument(url)
