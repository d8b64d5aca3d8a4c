"""The kernel cache outlasts damaged files, and is read from folders that cannot be written."""

import os

import numba
import pytest

from prnopt.compute import compiled


def tripled(x):
    return 3 * x


@pytest.fixture
def compilations(tmp_path, monkeypatch):
    """Calls the kernel as a new process would, and returns how many times it had to be compiled."""
    monkeypatch.setattr(compiled, "KERNELS", [])
    monkeypatch.setattr(compiled, "_digest", lambda module: "trial")
    monkeypatch.setattr(compiled, "__file__", str(tmp_path / "install/compute/compiled.py"))
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "user"))
    uncached = compiled._cache_roots.__wrapped__
    monkeypatch.setattr(compiled, "_cache_roots", uncached)

    def call():
        kernel = compiled.kernel(tripled)
        assert kernel(7) == 21
        return sum(kernel.stats.cache_misses.values())

    return call


@pytest.mark.parametrize("ending", ["nbi", "nbc"])
@pytest.mark.parametrize("share", [0, 0.1, 0.9])
def test_a_cut_off_file_is_compiled_again_once(compilations, tmp_path, ending, share):
    assert [compilations(), compilations()] == [1, 0]
    (file,) = tmp_path.rglob(f"*.{ending}")
    os.truncate(file, int(share * file.stat().st_size))
    assert [compilations(), compilations()] == [1, 0]


@pytest.mark.parametrize("warm", [True, False])
def test_a_read_only_install_is_read_and_the_users_cache_is_written(
    compilations, tmp_path, monkeypatch, warm
):
    if warm:
        assert compilations() == 1
    installed, access = sorted((tmp_path / "install").rglob("*.nb?")), os.access
    # File modes do not bind root, so the answer is replaced instead.
    monkeypatch.setattr(os, "access", lambda path, mode: "install" not in path.parts and access(path, mode))
    assert [compilations(), compilations()] == [int(not warm), 0]
    assert sorted((tmp_path / "install").rglob("*.nb?")) == installed
    assert any((tmp_path / "user").rglob("*.nbc")) != warm


def test_a_full_disk_only_costs_compiling_again(compilations, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(numba.core.caching.IndexDataCacheFile, "save", full)
    assert [compilations(), compilations()] == [1, 1]
