"""The methods of the decoders that make a first guess: belief-cluster, relay and auto."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qudec.decoders.base import Decoder
from qudec.decoders.guessing import PLAIN, FirstGuess, Use
from qudec.decoders.priors import NO_PRIORS, Priors, PriorsLike

MOST_USES = 4  # whose tables are kept, beside those for plain predictions


class GuessingDecoder(Decoder):
    """A subclass says how to set up its first guess, in `new_first_guess`."""

    def new_first_guess(self, use: Use) -> FirstGuess:
        """Set up the tables for one `use`: plain predictions, some priors, or a window."""
        raise NotImplementedError

    def predict_batch(
        self, detectors: ArrayLike, *, priors: PriorsLike | None = None, threads: int = 1
    ) -> NDArray[np.int32]:
        """Predict the observables.

        Args:
            detectors: Values 0 … d−1, of shape (shots, num_detectors).
            priors: A pair (faults, chances) that gives some faults other probabilities in each
                shot. `chances` has shape (shots, len(faults)), with each fault's q, or (shots,
                len(faults), d), with the chance of each value of its only generator. The decoder
                sets itself up once for each list of faults.
            threads: How many share the work. The result does not depend on it.

        Returns:
            Values 0 … d−1, of shape (shots, num_observables).
        """
        guess, given = self._guess_for(priors, detectors)
        return guess.predict(detectors, threads, False, given)[0]

    def predict_with_gaps(
        self, detectors: ArrayLike, *, priors: PriorsLike | None = None, threads: int = 1
    ) -> tuple[NDArray[np.int32], NDArray[np.float64]]:
        """Predict the observables, and say how sure each prediction is.

        Args:
            detectors, priors, threads: As in `predict_batch`.

        Returns:
            The predictions of `predict_batch`, and gaps of shape (shots,): the smaller, the more
            in doubt. Where the trellis ran, a gap is ln of the odds of the best two classes.
        """
        guess, given = self._guess_for(priors, detectors)
        return guess.predict(detectors, threads, True, given)

    def committed(
        self,
        detectors: ArrayLike,
        is_early: NDArray[np.bool_],
        *,
        priors: PriorsLike | None = None,
        threads: int = 1,
    ) -> NDArray[np.int32]:
        """Add up the errors of the first guess, or of the trellis's best path, that are early.

        Args:
            detectors, is_early, priors, threads: As in `Decoder.committed`.
        """
        guess, given = self._guess_for(priors, detectors, commits=True)
        return guess.committed(detectors, self._checked_mask(is_early), threads, given)

    @cached_property
    def _guess(self) -> FirstGuess:
        return self.new_first_guess(PLAIN)

    @cached_property
    def _other_guesses(self) -> dict[Use, FirstGuess]:
        return {}

    def _guess_for(
        self, priors: PriorsLike | None, detectors: ArrayLike, commits: bool = False
    ) -> tuple[FirstGuess, Priors]:
        given = NO_PRIORS if priors is None else Priors.of(priors, detectors, self.model.dimension)
        if not commits and given.chances is None:
            return self._guess, given
        use, guesses = Use(given.columns, commits), self._other_guesses
        if (guess := guesses.get(use)) is None:
            guess = self.new_first_guess(use)
            self._other_guesses = dict([*guesses.items(), (use, guess)][-MOST_USES:])
        return guess, given
