"""From a study file to its runs. Everything that can be checked is checked here, before any run starts."""

from __future__ import annotations

import dataclasses
import itertools
import math
import tomllib
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from prnopt.formats.fields import Field, naming, suggestion
from prnopt.formats.text import MAX_YAML_BYTES, read_text
from prnopt.model import InputError, Problem, Requirement
from prnopt.model.errors import whole
from prnopt.solve import TIME_LIMIT, checked_scene
from prnopt.solvers import METHODS, Solver, refuse_unsupported
from prnopt.solvers.options import option_names
from prnopt.studies.axes import axis, check_count, crossed, seeds, size, value_text
from prnopt.studies.job import Job
from prnopt.studies.layouts import Layouts, count_layouts
from prnopt.studies.measures import read_analysis
from prnopt.studies.methods import Method, checked_method, source_of

NEEDS = tuple(field.name for field in dataclasses.fields(Requirement))
_LIMITS = ("time_limit", "workers")
_OPTIONS = sorted({name for method in METHODS.values() for name in option_names(method.kind)})
_BLOCK = ("layouts", "methods", "seeds", "grace", "analysis", "reference", "reference_label")
_BLOCK_KEYS = (*_BLOCK, *NEEDS, *_LIMITS, *_OPTIONS)
_STUDY_KEYS = ("title", "note", "pictures", "figure_format", "block")
_GRACE = 60.0

Settings = dict[str, Field]


@dataclass(frozen=True)
class Trial:
    """A run as tables know it. `shown` are the settings that tell its method from others of that `name`."""

    job: Job
    name: str
    shown: tuple[str, ...]
    reference_label: str
    reference: dict[str, float]

    @property
    def settings(self) -> dict[str, Any]:
        return self.job.method.options | {"time_limit": self.job.time_limit, "workers": self.job.workers}

    def label(self, without: str = "") -> str:
        settings = (f"{key}={value_text(self.settings.get(key))}" for key in self.shown if key != without)
        return " ".join([self.name, *settings])


@dataclass(frozen=True)
class Study:
    """`pictures` names the methods whose deployments are drawn."""

    title: str
    note: str
    pictures: tuple[str, ...]
    figure_format: str
    trials: tuple[Trial, ...]


class _Variant(NamedTuple):
    """One method with one value for each of its options and limits."""

    place: str
    name: str
    shown: tuple[str, ...]
    method: Method
    solver: Solver
    time_limit: float
    workers: int


def read_study(path: Path, quick: bool = False) -> Study:
    with naming(path):
        try:
            document = Field(tomllib.loads(read_text(path, MAX_YAML_BYTES)))
        except (tomllib.TOMLDecodeError, RecursionError) as error:
            raise InputError(f"this is not valid TOML: {error}") from None
        document.only((*_STUDY_KEYS, "quick", *_BLOCK_KEYS))
        overrides = document["quick"].otherwise({})
        overrides.only((*_STUDY_KEYS, *_BLOCK_KEYS))
        if quick and not document["quick"].given:
            raise InputError("--quick needs a [quick] table, with the settings to override. Add one.")
        return _study(_settings(document), _settings(overrides) if quick else {}, path)


def _settings(table: Field) -> Settings:
    return {key: table[key] for key in table.mapping()}


def _get(settings: Settings, key: str) -> Field:
    return settings.get(key, Field(None, key))


def _study(defaults: Settings, overrides: Settings, path: Path) -> Study:
    top, blocks = defaults | overrides, []
    for table in axis(_get(top, "block").otherwise({})):
        table.only(_BLOCK_KEYS)
        blocks.append(defaults | _settings(table) | overrides)
    variants, runs = [], 0
    used: set[str] = set()
    for block in blocks:
        variants.append(list(_variants(block, overrides, path.parent, used)))
        problems = count_layouts(_get(block, "layouts")) * size(_needs(block))
        runs += problems * len(variants[-1]) * len(seeds(_get(block, "seeds")))
        check_count(runs, "layouts x requirements x methods x seeds")
    for block, key in itertools.product(blocks, _OPTIONS):
        if key in block and block[key].place not in used and not overrides:
            raise InputError(f"{block[key].place}: no method here takes this option. Leave it out.")
    layouts, trials = Layouts(path.parent), dict[str, Trial]()
    for block, own in zip(blocks, variants, strict=True):
        for trial in _trials(block, own, layouts):
            trials.setdefault(trial.job.id, trial)
    format = _get(top, "figure_format").otherwise("png")
    if format.value not in ("png", "svg", "pdf"):
        raise format.wrong("png, svg or pdf")
    return Study(
        _get(top, "title").otherwise(path.stem).text(),
        _get(top, "note").otherwise("").text(),
        _pictures(_get(top, "pictures"), sorted({trial.name for trial in trials.values()})),
        format.value,
        _told_apart(list(trials.values())),
    )


def _pictures(field: Field, names: list[str]) -> tuple[str, ...]:
    wanted = [] if field.value in (None, []) else axis(field)
    for name in wanted:
        if name.text() not in names:
            raise InputError(f"{name.place}: no method is called {name.value!r}. {suggestion('', names)}")
    return tuple(name.value for name in wanted)


def _needs(block: Settings) -> Settings:
    return {key: block[key] for key in NEEDS if key in block}


def _variants(block: Settings, overrides: Settings, folder: Path, used: set[str]) -> Iterator[_Variant]:
    """`used` collects the places of the block's options that some method takes."""
    for entry in axis(_get(block, "methods").otherwise("auto")):
        own = _settings(entry) if isinstance(entry.value, dict) else {}
        name = (entry["method"] if isinstance(entry.value, dict) else entry).text()
        label = own.pop("label", Field(None)).optional(Field.text)
        own = {key.replace("-", "_"): field for key, field in own.items() if key != "method"}
        with naming(entry.place):
            source = source_of(name, folder)
        takes = (*_LIMITS, *(option_names(METHODS[name].kind) if source is None else ()))
        shared = {key: block[key] for key in takes if key in block}
        used.update(field.place for field in shared.values())
        fields = shared | own | {key: overrides[key] for key in takes if key in overrides}
        spelled = () if label else own.keys() - set(_LIMITS)
        shown = tuple(key for key, field in fields.items() if key in spelled or len(axis(field)) > 1)
        for values in crossed(fields):
            limit = values.pop("time_limit", Field(TIME_LIMIT))
            threads = values.pop("workers", Field(1))
            with naming(", ".join([entry.place, *(field.place for field in values.values())])):
                method, solver = checked_method(name, source, {key: f.value for key, f in values.items()})
            seconds = math.inf if limit.value == math.inf else limit.positive()
            workers = whole(threads.place, threads.value, 1, 1024)
            yield _Variant(entry.place, label or method.name, shown, method, solver, seconds, workers)


def _requirements(block: Settings) -> Iterator[tuple[str, Requirement]]:
    for values in crossed(_needs(block)):
        place = ", ".join(field.place for field in values.values())
        given: dict[str, Any] = {key: math.inf if f.value == "inf" else f.value for key, f in values.items()}
        with naming(place):
            requirement = Requirement(**given)
        yield place, requirement


def _trials(block: Settings, variants: list[_Variant], layouts: Layouts) -> Iterator[Trial]:
    analysis, grace = (
        read_analysis(_get(block, "analysis")),
        _get(block, "grace").otherwise(_GRACE).positive(),
    )
    reference = _get(block, "reference").otherwise({})
    reference.only(("count", "eva_within_30"))
    figures = reference.entries(Field.number)
    label = _get(block, "reference_label").text() if figures else ""
    requirements = list(_requirements(block))
    for (place, requirement), variant in itertools.product(requirements, variants):
        with naming(f"{variant.place} with {place}"):
            refuse_unsupported(variant.solver, requirement)
    for (layout, content), (place, requirement) in itertools.product(
        layouts.of(_get(block, "layouts")), requirements
    ):
        with naming(f"{place} on {layout.name}"):
            problem = Problem(layout, requirement)
            checked_scene(problem)
        for variant, seed in itertools.product(variants, seeds(_get(block, "seeds"))):
            job = Job(
                problem, content, variant.method, seed, variant.time_limit, variant.workers, grace, analysis
            )
            yield Trial(job, variant.name, variant.shown, label, figures)


def _told_apart(trials: list[Trial]) -> tuple[Trial, ...]:
    """Runs of one problem that would share a label get the settings in which they differ added to it."""
    alike, extra = defaultdict(list), defaultdict[str, set[str]](set)
    for trial in trials:
        alike[trial.job.problem.layout.name, trial.job.problem.requirement, trial.label()].append(trial)
    for (*_, label), (first, *others) in alike.items():
        for other in others:
            if (first.job.method.name, first.job.method.source) != (
                other.job.method.name,
                other.job.method.source,
            ):
                raise InputError(f"methods: two different methods are called {label!r}. Give one a label.")
            keys = first.settings.keys() | other.settings.keys()
            extra[label] |= {key for key in keys if first.settings.get(key) != other.settings.get(key)}
    return tuple(replace(trial, shown=(*trial.shown, *sorted(extra[trial.label()]))) for trial in trials)
