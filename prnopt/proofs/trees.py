"""Growing the trees of cuts that the checker replays."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from prnopt.check_proof import MAX_DEPTH, Convex, NotProved, halves

State = TypeVar("State")
Node = dict[str, Any]


def grow(
    roots: Iterable[tuple[Convex, State]], decide: Callable[[Convex, State], tuple[Node, State]]
) -> list[Node]:
    """The nodes of each root's tree, in preorder.

    `decide` gives a cell's node. If that has a `cut`, both halves start from the state that comes with it.
    """
    nodes = []
    for root in roots:
        waiting = [(*root, 0)]
        while waiting:
            cell, state, depth = waiting.pop()
            if depth > MAX_DEPTH:
                raise NotProved("a tree of cuts grew too deep")
            node, state = decide(cell, state)
            nodes.append(node)
            if "cut" in node:
                waiting += [(half, state, depth + 1) for half in reversed(halves(cell, node["cut"]))]
    return nodes
