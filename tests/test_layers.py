"""Each package imports only from the layers below it, as docs/architecture.md says."""

import re
from pathlib import Path

import prnopt

LAYERS = [
    {"model", "check_proof"},
    {"compute", "writing"},
    {"geometry", "milp"},
    {"service"},
    {"verify", "numbering"},
    {"bounds", "analysis"},
    {"solvers"},
    {"solve", "conclude", "compare", "bound", "visibility", "warm_up"},
    {"formats", "views", "generate"},
    {"proofs"},
    {"studies", "editor"},
    {"cli", "__init__", "__main__"},
]


def test_no_module_imports_from_above():
    root = Path(prnopt.__file__).parent
    level = {name: index for index, names in enumerate(LAYERS) for name in names}
    upward = [
        (path.name, used)
        for path in root.rglob("*.py")
        for used in re.findall(r"from prnopt\.(\w+)", path.read_text(encoding="utf-8"))
        if level[used] > level[path.relative_to(root).parts[0].removesuffix(".py")]
    ]
    # `Layout.plot` and `Result.plot` import the views when they are called.
    assert sorted(upward) == [("layout.py", "views"), ("result.py", "views")]
