import sys

import pytest

from devtools import ToolError, launcher


@pytest.fixture
def bare_machine(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("PYENV_ROOT", str(tmp_path))
    return tmp_path


def test_says_what_to_install(bare_machine):
    with pytest.raises(ToolError, match="uv python install 3.12"):
        launcher.find_python()


def test_passes_over_a_broken_shim(bare_machine):
    shim = bare_machine / "python3.12"
    shim.write_text("#!/bin/sh\nexit 127\n")
    shim.chmod(0o755)
    python = bare_machine / "versions" / "3.13.0" / "bin" / "python3"
    python.parent.mkdir(parents=True)
    python.symlink_to(sys.executable)
    assert launcher.find_python() == str(python)
