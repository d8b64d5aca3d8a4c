"""Integer and linear programs, and the solvers for them. Nothing here knows of geometry.

- `model` describes an integer program. `highs`, `pulp_solvers` and `cpsat` are the back ends that solve one.
- `lazy` solves a program whose constraints are too many to list.
- `cover` is the set cover problem and its reductions. `fractional` solves its LP relaxation, and
  `local_search` finds good covers quickly.
"""
