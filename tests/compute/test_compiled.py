import os
import subprocess
import sys
from pathlib import Path

import prnopt

STEP = "from prnopt.compute.compiled import subroutine\n@subroutine\ndef factor():\n    return {}\n"
KERNEL = """from prnopt.compute.compiled import kernel
from prnopt.trial_step import factor
@kernel
def scaled(x):
    return factor() * x
"""


def test_a_kernel_is_compiled_once_and_again_when_a_step_that_it_calls_changes(tmp_path):
    # A bare package over the real one's folder takes in the two trial modules, and loads nothing else.
    package = tmp_path / "prnopt"
    package.mkdir()
    (package / "__init__.py").write_text(f"__path__.append({str(Path(prnopt.__file__).parent)!r})")
    (package / "trial_kernel.py").write_text(KERNEL)

    def run(factor):
        (package / "trial_step.py").write_text(STEP.format(factor))
        done = subprocess.run(
            [sys.executable, "-c", "from prnopt.trial_kernel import scaled; print(scaled(7))"],
            cwd=tmp_path,
            env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")},
            capture_output=True,
            text=True,
            check=True,
        )
        return int(done.stdout), done.stderr.count("Compiling")

    assert [run(2), run(2), run(30)] == [(14, 1), (14, 0), (210, 1)]
