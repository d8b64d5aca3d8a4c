"""What ToA, TDoA and AoA measure, and how that changes as the tag moves.

`offsets` are the steps from PRNs to the tag, as complex numbers, with one row a fix. Measurements are in
metres or degrees.
"""

from __future__ import annotations

from typing import Literal, NamedTuple

import numpy as np

from prnopt.model import InputError

Kind = Literal["toa", "tdoa", "aoa"]


class Principle(NamedTuple):
    """One way to measure. A fix takes `fewest` PRNs. `drop` is their height above the tag.

    TDoA is ranging with an unknown offset common to a fix. Taking out each row's mean is the same as
    differencing against one PRN and weighting for the noise that the differences then share.
    """

    kind: str
    fewest: int
    drop: float

    @staticmethod
    def of(kind: str, drop: float) -> Principle:
        fewest = {"toa": 3, "tdoa": 4, "aoa": 2}.get(str(kind).lower())
        if fewest is None:
            raise InputError(f'kind must be "toa", "tdoa" or "aoa", not {kind!r}')
        return Principle(kind.lower(), fewest, drop)

    def measure(self, offsets: np.ndarray) -> np.ndarray:
        if self.kind == "aoa":
            return np.angle(offsets, deg=True)
        return np.sqrt(offsets.real**2 + offsets.imag**2 + self.drop**2)

    def residuals(self, offsets: np.ndarray, measured: np.ndarray) -> np.ndarray:
        excess = measured - self.measure(offsets)
        return excess - 360 * np.rint(excess / 360) if self.kind == "aoa" else self._centred(excess)

    def gradients(self, offsets: np.ndarray) -> np.ndarray:
        """Each measurement's gradient, as a complex number, with TDoA's unknown offset taken out."""
        return self._centred(self.own_gradients(offsets))

    def own_gradients(self, offsets: np.ndarray) -> np.ndarray:
        """The gradient of each range or bearing. It is 0 for a PRN right at the tag."""
        if self.kind == "aoa":
            return 1j * offsets * np.degrees(_inverse(offsets.real**2 + offsets.imag**2))
        return offsets * _inverse(self.measure(offsets))

    def _centred(self, rows: np.ndarray) -> np.ndarray:
        return rows - rows.mean(axis=1, keepdims=True) if self.kind == "tdoa" else rows


def normal_matrix(gradients: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The entries xx, xy and yy of each row's JᵀJ."""
    x, y = gradients.real, gradients.imag
    return np.einsum("nk,nk->n", x, x), np.einsum("nk,nk->n", x, y), np.einsum("nk,nk->n", y, y)


def _inverse(values: np.ndarray) -> np.ndarray:
    return np.divide(1.0, values, out=np.zeros_like(values), where=values > 1e-100)
