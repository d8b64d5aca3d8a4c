"""A MkDocs hook that makes the parts of the manual's site which are not files in docs/.

The home page is the README. The API reference has a page for each public package, with all the names in its
`__all__`. The navigation follows the README's table of pages, and any page that the table lacks comes after.
"""

import importlib
import inspect
import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

README = Path(__file__).parents[1] / "README.md"
PACKAGES = ["prnopt", *(f"prnopt.{name}" for name in ("formats", "views", "analysis", "generate", "studies"))]

# What users are handed or are told of, though no package lists it.
UNLISTED = {
    "prnopt": [
        "prnopt.model.result.Prn",
        "prnopt.model.result.Unserved",
        "prnopt.model.result.Certificate",
        "prnopt.model.result.ModelOutcome",
        "prnopt.model.dop_summary.DopSummary",
        "prnopt.model.frame.Frame",
        "prnopt.model.comparison.Comparison",
        "prnopt.bound.Bounds",
        "prnopt.verify.Verdict",
    ],
    "prnopt.formats": [
        "prnopt.formats.reading.PlanWarning",
        "prnopt.formats.reading.SourceLayer",
        "prnopt.formats.reading.Door",
        "prnopt.formats.tables.save_comparison",
    ],
}
# Options for mkdocstrings, where a class needs its own.
OPTIONS = {
    # Its other members serve the built-in methods, and may change.
    "prnopt.solvers.run.Run": "{members: [seconds_left, offer]}",
    # Its signature for type checkers has the criteria as **keywords, so their names are not found there.
    "prnopt.model.requirement.Requirement": "{docstring_options: {warnings: false}}",
}


def on_files(files: Files, config: MkDocsConfig) -> Files:
    readme = README.read_text(encoding="utf-8").replace("](docs/", "](")
    pages = sorted(page.src_uri for page in files.documentation_pages())
    listed = re.findall(r"\]\(([\w-]+\.md)\)", readme.partition("## Manual")[2])
    files.append(File.generated(config, "index.md", content=readme))
    for package in PACKAGES:
        files.append(File.generated(config, f"reference/{package}.md", content=reference_page(package)))
    config.nav = [
        {"Home": "index.md"},
        *dict.fromkeys(listed + pages),
        {"API reference": [f"reference/{package}.md" for package in PACKAGES]},
    ]
    return files


def reference_page(package: str) -> str:
    module, paths, constants = importlib.import_module(package), [], []
    for name in module.__all__:
        value = getattr(module, name)
        if not callable(value):
            constants.append(f"## `{name}`\n\n`{value!r}`")
        elif package == "prnopt" or name not in importlib.import_module("prnopt").__all__:
            paths.append(f"{value.__module__}.{value.__name__}")
    entries = [
        f"::: {path}" + (f"\n    options: {OPTIONS[path]}" if path in OPTIONS else "")
        for path in paths + UNLISTED.get(package, [])
    ]
    opening = re.sub(r"docs/([\w-]+)\.md", r"[\1.md](../\1.md)", inspect.getdoc(module) or "")
    note = "The examples assume `import prnopt` and `import shapely`."
    return "\n\n".join([f"# {package}", opening, note, *entries, *constants])
