"""The paper's noise: independent X errors, and perfect measurements."""

import secrets
from dataclasses import fields

import numpy as np
from numpy.typing import NDArray

from qudec.models._shots import ShotSampler
from qudec.models.codes.base import Code
from qudec.models.codes.toric import ToricCode
from qudec.models.noise._independent import Sampler, TorusShots
from qudec.models.noise.base import Noise
from qudec.models.noise.code_capacity import CodeCapacityNoise
from qudec.support.checks import MAX_SEED, whole_number
from qudec.support.streams import stream_key


class IndependentNoise(CodeCapacityNoise):
    """Each qudit suffers X^j with probability p/(d−1), for each j = 1 … d−1.

    Args:
        p: The probability of an error on each data qudit.
        erasure: The share of p that is a heralded erasure instead, from 0 to 1.

    >>> IndependentNoise(p=0.1).sample(ToricCode(size=4, dimension=3), shots=5, seed=1).shape
    (5, 32)
    """

    name = "independent"
    paulis = 1

    def own_sampler(self, code: Code, seed: int, shard: int) -> ShotSampler | None:
        if is_toric_code_capacity(code, self):
            return TorusShots(self.sampler(code, seed, shard), code.size)
        return None

    def prior(self, code: Code) -> NDArray[np.float64]:
        """The probability of each value 0 … d−1 on one qudit of the `code`: shape (d,)."""
        self._require_no_erasure()
        probabilities = np.full(code.dimension, self.p / (code.dimension - 1))
        probabilities[0] = 1 - self.p
        return probabilities

    def sample(
        self,
        code: Code,
        shots: int,
        seed: int | None = None,
        *,
        shard: int = 0,
        first_shot: int = 0,
    ) -> NDArray[np.int32]:
        """Draw errors. Shot k depends only on the seed, d, L, p, the shard and k.

        Args:
            code: The code whose data qudits suffer them.
            shots: How many to draw.
            seed: The same seed gives the same shots. None gives new ones on each call.
            shard, first_shot: The stream, and where in it to start. They replay a workflow's shots.

        Returns:
            Values 0 … d−1, of shape (shots, qudits).
        """
        shots = whole_number("shots", shots, 0, MAX_SEED)
        first_shot = whole_number("first_shot", first_shot, 0, MAX_SEED)
        seed = secrets.randbits(63) if seed is None else seed
        return self.sampler(code, seed, shard).errors(first_shot, shots)

    def sampler(self, code: Code, seed: int, shard: int) -> Sampler:
        """The compiled source of errors on the `code` for a `seed` and a `shard`."""
        self._require_no_erasure()
        key = stream_key(seed, f"{code.dimension} {code.size} {self.p.hex()}", shard)
        return Sampler(code.num_qudits, code.dimension, self.p, key)

    def _require_no_erasure(self) -> None:
        if self.erasure:
            raise ValueError(
                "With erasure, errors mean little without their heralds. Use "
                "qudec.error_model(code, noise), whose `sample` gives both."
            )


def is_toric_code_capacity(code: Code | None, noise: Noise | None) -> bool:
    """Whether this is the paper's model, for which the torus's sampler and decoders are made.

    They know only p, so any option of the noise, or any other channel, rules them out.
    """
    return (
        isinstance(code, ToricCode)
        and isinstance(noise, IndependentNoise)
        and type(noise).channels is IndependentNoise.channels
        and not noise.has_tables
        and all(getattr(noise, option.name) == option.default for option in fields(noise)[1:])
    )
