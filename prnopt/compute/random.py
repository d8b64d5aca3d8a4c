"""Random numbers for kernels. The caller owns the state, so that threads do not disturb one another."""

from __future__ import annotations

import numpy as np

from prnopt.compute.compiled import subroutine


def new_random_state(rng: np.random.Generator) -> np.ndarray:
    return rng.integers(1, 2**63, 1, dtype=np.uint64)


@subroutine
def uniform(random_state: np.ndarray) -> float:
    """A number in [0, 1), by Marsaglia's xorshift generator."""
    bits = random_state[0]
    bits ^= bits << np.uint64(13)
    bits ^= bits >> np.uint64(7)
    bits ^= bits << np.uint64(17)
    random_state[0] = bits
    return np.int64(bits >> np.uint64(11)) / 2.0**53  # type: ignore[return-value]


@subroutine
def random_index(random_state: np.ndarray, n: int) -> int:
    """A whole number from 0 to n - 1."""
    return int(uniform(random_state) * n)
