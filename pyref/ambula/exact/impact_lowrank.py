"""Impact without a covariance: each weighted basis vector takes its share of the frame in turn."""

from math import isqrt

from ..trace import Ints
from .arith import ONE_Q14, divide_toward_zero, dot, mix, round14, round_shift, scale
from .impact_model import ImpactModel
from .subspace import headroom_bits, orthonormalise

_MAX_WEIGHT = 2**30 - 1
_MAX_WEIGHT_LEAD_BITS = 7


class ImpactLowrank(ImpactModel):
    def __init__(self, length: int, components: int, forgetting_q14: int) -> None:
        super().__init__(length, components)
        self._root_forgetting_q14 = isqrt(forgetting_q14 << 14)
        self.weights_uv_q6 = [0] * components

    def _learn(self, frame: Ints, exponent: int) -> None:
        for k, unit in enumerate(self.basis.copy()):
            energy = dot(frame, frame)
            refill = min(exponent, headroom_bits(energy, 26))
            frame, exponent, norm = frame << refill, exponent - refill, isqrt(energy << 2 * refill)

            weight = scale(self.weights_uv_q6[k], self._root_forgetting_q14) >> exponent
            bits = max(0, weight.bit_length() - 14)
            weight >>= bits
            cos, sin = ONE_Q14, 0
            if bits <= _MAX_WEIGHT_LEAD_BITS:
                cos, sin = _rotation(weight, norm >> bits, round14(dot(frame, unit)) >> bits)

            grown = mix(unit, round14(cos * weight), frame, round_shift(sin, bits))
            frame = mix(frame, cos, unit, -round14(sin * weight) << bits)
            self.basis[k], grown_norm = orthonormalise(grown, self.basis[:k])
            self.weights_uv_q6[k] = min(grown_norm << exponent + bits, _MAX_WEIGHT)


def _rotation(weight: int, norm: int, along: int) -> tuple[int, int]:
    """Cosine and sine, in Q14, of the turn that makes the two vectors orthogonal."""
    x, y = weight**2 - norm**2, 2 * weight * along
    excess_bits = max(0, max(x, ~x, y, ~y).bit_length() - 13)
    x, y = x >> excess_bits, y >> excess_bits
    total = isqrt(x * x + y * y) + abs(x) + 1
    radius = isqrt(total * total + y * y) + 1
    major, minor = (divide_toward_zero(side * ONE_Q14, radius) for side in (total, y))
    return (major, minor) if x >= 0 else (minor, major)
