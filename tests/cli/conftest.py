import pytest

from prnopt.cli import run


@pytest.fixture
def prnopt_(capsys, tmp_path, monkeypatch):
    """Runs a command line in an empty folder, and returns its exit code, output and errors."""
    monkeypatch.chdir(tmp_path)

    def command(line, *more):
        code = run([*line.split(), *more])
        return code, *capsys.readouterr()

    return command
