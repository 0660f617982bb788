"""Impact from a 16-bit covariance with one exponent, and one power iteration a beat."""

import numpy as np

from ..trace import Ints
from .arith import dot, round14, round_shift, wrap32
from .impact_model import ImpactModel
from .subspace import fit, orthonormalise

_MAX_LOAD_Q14 = 31744 << 14


class ImpactCovariance(ImpactModel):
    def __init__(self, length: int, components: int, forgetting_q14: int) -> None:
        super().__init__(length, components)
        self._forgetting_q14 = forgetting_q14
        self._rows, self._columns = np.tril_indices(length)
        self.covariance: Ints = np.zeros(len(self._rows), np.int64)  # the lower triangle
        self.covariance_exponent = 0

    def _learn(self, frame: Ints, exponent: int) -> None:
        self._add_frame(frame, 2 * exponent)
        matrix = np.empty((len(frame), len(frame)), np.int64)
        matrix[self._rows, self._columns] = matrix[self._columns, self._rows] = self.covariance
        for k, product in enumerate(wrap32(self.basis @ matrix) >> 8):
            excess_bits = max(0, int(max(product.max(), ~product.min())).bit_length() - 15)
            self.basis[k], _ = orthonormalise(fit(product >> excess_bits)[0], self.basis[:k])

    def _add_frame(self, frame: Ints, frame_exponent: int) -> None:
        diagonal = self.covariance[self._rows == self._columns]
        old_load = max(0, int(diagonal.max()), int(diagonal.sum()) // 8)
        new_load = max(int((frame * frame).max()), dot(frame, frame) // 8)
        lowest = self.covariance_exponent - 1
        exponent = max(lowest, frame_exponent)
        while True:
            keep_q14 = 2 * self._forgetting_q14 >> exponent - lowest
            frame_bits = exponent - frame_exponent
            if old_load * keep_q14 + (new_load >> frame_bits) <= _MAX_LOAD_Q14:
                break
            exponent += 1
        outer = round_shift(frame, frame_bits)[self._rows] * frame[self._columns]
        self.covariance = round14(self.covariance * keep_q14 + outer)
        self.covariance_exponent = exponent
