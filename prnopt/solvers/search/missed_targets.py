"""What is done about floor on which a criterion, such as a DOP target, is not met.

Nearly any target can be met with enough PRNs, since two at one spot average out some noise. Nobody wants that
plan. So a target that needs too many PRNs in sight is not planned for. Floor that misses a target still gets
a well-separated group, so that a tag there has a fix, if a poorer one.
"""

from __future__ import annotations

import numpy as np

from prnopt.compute.deadline import Deadline
from prnopt.model import Requirement
from prnopt.service.scene import Scene
from prnopt.solvers.run import Run, Stream
from prnopt.solvers.search.construction import complete
from prnopt.solvers.search.local_search import thinned_out

_THINNING_SECONDS = 2.0


def with_groups_everywhere(run: Run, prns: np.ndarray, deadline: Deadline) -> np.ndarray:
    """The new PRNs, followed by as many more as it takes to meet the requirement without its criteria."""
    plain = Run(run.whole_scene.without_criteria(), deadline, run.seed)
    completed = complete(plain, prns)
    short = deadline.share(0.5).within(_THINNING_SECONDS)
    return thinned_out(plain.scene, completed, len(prns), short, run.random(Stream.REPAIR))


def remedy(need: Requirement, scene: Scene) -> str:
    """What the user can change so that the criteria are met."""
    ways = [f"raise --{name}" for name in need.criteria]
    ways += ["lower --margin"] if need.margin else []
    if not scene.service.is_empty:
        ways += ["keep tags off the walls with --standoff", "allow for the gaps with --coverage"]
    listed = ", ".join(ways[:-1]) + " or " + ways[-1] if len(ways) > 1 else ways[0]
    return f". To meet the requirement, {listed}"
