"""How kernels are compiled and cached.

Kernels allocate nothing: callers pass every buffer in. That lets numba leave out reference counting, which
would otherwise dominate short functions over tuples of arrays, and halves the time to compile.
"""

from __future__ import annotations

import atexit
import copy
import hashlib
import os
import shutil
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event, types
from numba.core.caching import IndexDataCacheFile

from prnopt.model import tolerance

Function = TypeVar("Function", bound=Callable[..., Any])

KERNELS: list[Any] = []
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_SUBROUTINE_OPTIONS: dict[str, Any] = {**_OPTIONS, "no_cpython_wrapper": True}


def subroutine(function: Function) -> Function:
    """Compile a function that only other compiled functions call."""
    return _compiled(function, _SUBROUTINE_OPTIONS)


def inlined(function: Function) -> Function:
    """A short subroutine of an inner loop, where passing its arrays would cost more than its work."""
    return _compiled(function, _SUBROUTINE_OPTIONS | {"forceinline": True})


def _compiled(function: Function, options: dict[str, Any]) -> Function:
    compiled: Any = numba.njit(**options)(function)
    if hasattr(compiled, "get_call_template"):
        # Left alone, numba compiles a copy for each width of integer and for each constant passed in.
        template = compiled.get_call_template
        compiled.get_call_template = lambda args, keywords: template(tuple(map(_widened, args)), keywords)
    return cast(Function, compiled)


def _widened(kind: types.Type) -> types.Type:
    return types.int64 if isinstance(kind, types.Integer) else types.unliteral(kind)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It is cached on disk, and releases the GIL."""
    before = numba.config.CACHE_DIR  # type: ignore[attr-defined]
    name = f"{function.__module__}-{_digest(function.__module__)}"
    numba.config.CACHE_DIR = str(cache_root() / name)  # type: ignore[attr-defined]
    try:
        compiled: Any = numba.njit(cache=True, nogil=True, **_OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = before  # type: ignore[attr-defined]
    if hasattr(compiled, "_cache"):  # It has none if NUMBA_DISABLE_JIT is set.
        compiled._cache = _KernelCache(compiled._cache, [root / name for root in _cache_roots()])
    KERNELS.append(compiled)
    return cast(Function, compiled)


class _KernelCache:
    """Numba's cache of one kernel, made to outlast damaged files and to read from read-only folders.

    It uses private names of `numba.core.caching`, which is why pyproject.toml has an upper limit on numba.
    """

    def __init__(self, cache: Any, folders: list[Path]) -> None:
        self._cache, self._folders = cache, folders
        # If numba cannot write in the given folder, it picks one that has no digest in its name.
        self._writable = Path(cache.cache_path).parent == folders[-1]

    def __getattr__(self, name: str) -> Any:
        return getattr(self._cache, name)

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Numba's own sets up the whole compiler first, which is a third of a short run.

        Code that allocates nothing needs none of that.
        """
        for folder in reversed(self._folders):
            # An empty or cut-off file raises whatever unpickling stumbles on. It only means compiling again.
            with suppress(Exception):
                if (loaded := self._in(folder)._load_overload(signature, context)) is not None:
                    return loaded
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if not self._writable:
            return
        with suppress(OSError):  # On a full disk, the next run compiles again.
            try:
                self._cache._cache_file._load_index()
            except Exception:
                self._cache.flush()  # Replaces the damaged index with an empty one.
            self._cache.save_overload(signature, compiled)

    def _in(self, folder: Path) -> Any:
        """The same cache with its files in another folder."""
        cache, names = copy.copy(self._cache), self._cache._impl
        path = folder / names.locator.get_suitable_cache_subpath(cache._py_func.__code__.co_filename)
        cache._cache_file = IndexDataCacheFile(
            str(path), names.filename_base, names.locator.get_source_stamp()
        )
        return cache


def cache_marker() -> Path:
    """A file whose presence says that all of today's kernels are in the cache."""
    modules = sorted({compiled.__module__ for compiled in KERNELS})
    stamps = [(_digest(name), os.stat(str(sys.modules[name].__file__)).st_mtime) for name in modules]
    state = repr((stamps, sys.version, numba.__version__, __file__))
    markers = [root / f"ready-{hashlib.sha256(state.encode()).hexdigest()[:16]}" for root in _cache_roots()]
    return next(filter(os.path.exists, markers), markers[-1])


@cache
def _digest(module: str) -> str:
    """A hash of a module and of the project's modules that it draws on.

    Numba watches only a kernel's own file, and would serve stale code after a change to what it calls.
    """
    members = vars(sys.modules[module])
    used = {getattr(value, "__module__", None) for value in members.values()}
    used |= {plug_in.__name__ for plug_in in members.get("MODULES", ())}
    below = sorted(name for name in used if name and name.startswith("prnopt.") and name != module)
    sources = [Path(str(file)).read_bytes() for file in (sys.modules[module].__file__, tolerance.__file__)]
    compiled = [name for name in below if not name.startswith("prnopt.model")]
    return hashlib.sha256(b"".join(sources) + "".join(map(_digest, compiled)).encode()).hexdigest()[:12]


def cache_root() -> Path:
    """The folder that compiled kernels are written to."""
    return _cache_roots()[-1]


@cache
def _cache_roots() -> list[Path]:
    """NUMBA_CACHE_DIR, the package's own cache and the user's, as far as the first that is writable.

    Those before it are only read. If none is writable, a temporary folder comes last.
    """
    user = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    choices = [os.environ.get("NUMBA_CACHE_DIR"), Path(__file__).parents[1] / "__pycache__", user]
    roots = []
    for choice in filter(None, choices):
        roots.append(Path(choice) / "prnopt-kernels")
        with suppress(OSError):
            roots[-1].mkdir(parents=True, exist_ok=True)
            if os.access(roots[-1], os.W_OK):
                return roots
    temporary = tempfile.mkdtemp(prefix="prnopt-kernels-")
    atexit.register(shutil.rmtree, temporary, ignore_errors=True)
    return [*roots, Path(temporary)]


class _CompileWatch(event.Listener):
    """Says once that kernels are being compiled, and times it, so that no time limit pays for it."""

    def __init__(self) -> None:
        self._depth = 0
        self._began: float | None = None
        self._total = 0.0
        self._announced = False

    def on_start(self, compile_event: Any) -> None:
        if self._depth == 0 and compile_event.data["dispatcher"].__module__.startswith("prnopt."):
            self._began = time.perf_counter()
            if not self._announced:
                self._announced = True
                print("Compiling prnopt's kernels; later runs use the cache ...", file=sys.stderr)
        self._depth += 1

    def on_end(self, compile_event: Any) -> None:
        self._depth -= 1
        if self._depth == 0:
            self._total, self._began = self.seconds(), None

    def seconds(self) -> float:
        began = self._began
        return self._total + (0.0 if began is None else time.perf_counter() - began)


_watch = _CompileWatch()
event.register("numba:compile", _watch)


def working_time() -> float:
    """A clock in seconds that stands still while kernels compile."""
    return time.perf_counter() - _watch.seconds()
