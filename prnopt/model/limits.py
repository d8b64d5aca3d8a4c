"""Sizes past which input is refused. docs/limits.md lists them."""

MAX_VERTICES = 100_000
MAX_CELLS = 200_000
MAX_GRAPH_PAIRS = 60_000_000  # Pairs of cells whose LoS areas have to be compared.
MAX_PRNS = 50_000

UNITS_HINT = "If the plan is not in metres, name its units with --units (mm, cm, in or ft)."
MAX_IN_SIGHT = 16  # A target that needs more PRNs than this in sight of every point is not planned for.
