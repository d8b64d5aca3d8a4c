"""What the two integer models, `one_layer` and `all_layers`, are given, and what they report."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from prnopt.milp.model import Backend, Model
from prnopt.service.scene import Scene


@dataclass
class ModelContext:
    """The problem, the solver and the method's options. `model` is set once there is one to write out."""

    scene: Scene
    backend: Backend
    reductions: bool
    warm_start: bool
    rng: np.random.Generator
    model: Model | None = None

    def built(self, model: Model) -> Model:
        """Keep a model for `write_model`, and return it. Its optimum must be the number of new PRNs."""
        self.model = model
        return model


class ModelUpdate(NamedTuple):
    """A solution of the model, if there is one, and a bound on the model. Both leave out existing PRNs.

    `sites` says in words which positions the model chooses among, and `site_points` lists them.
    """

    points: np.ndarray | None
    bound: float
    sites: str
    site_points: np.ndarray | None = None
