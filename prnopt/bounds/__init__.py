"""Finding lower bounds that hold for any placement. docs/bounds.md gives the argument for each.

Each bound is a generator that yields a better certificate whenever it finds one. `verify` rechecks them.
"""
