"""The outcomes of one shot's faults, while pieces are handed to the faults that give them best."""

from collections import defaultdict
from collections.abc import Iterable

from qudec.decoders.explanation.outcomes import FORBIDDEN, Outcome, Outcomes
from qudec.decoders.explanation.repair import solved_exactly
from qudec.support.algebra.spans import Row, added

Explanation = list[tuple[int, Outcome]]

_LEAST_GAIN = 1e-9  # a smaller one is rounding


class Assignment:
    """Starts from each fault's usual outcome. Of the heralded faults, only `fired` take part.

    Those are the faults whose heralds read 1.
    """

    def __init__(self, outcomes: Outcomes, fired: Iterable[int] = ()) -> None:
        self._outcomes, self._fired = outcomes, set(fired)
        self._chosen: dict[int, Outcome] = {f: outcomes.zero(f) for f in self._fired}
        self._chosen |= outcomes.usual

    def explanation(self) -> Explanation:
        """A herald that none of the faults which add something explains gets its likeliest one."""
        heralds, fires = self._outcomes.model.heralds, self._outcomes.fires
        listed = {fault for fault, outcome in self._chosen.items() if any(outcome)}
        likeliest = {heralds[f]: f for f in sorted(self._fired, key=lambda f: (fires[f], f))}
        listed |= {likeliest[herald] for herald in likeliest.keys() - {heralds[f] for f in listed}}
        return [(fault, self._chosen[fault]) for fault in sorted(listed)]

    def add_as_one_fault(self, piece: Row, among: Iterable[int] | None = None) -> bool:
        """Let one fault add the piece, at the least cost. Return False if none can."""
        move = self._best_move(piece, among)
        if move:
            self._chosen[move[1]] = move[2]
        return move is not None

    def add(self, pieces: Iterable[Row]) -> bool:
        """Add the pieces. Return False if no allowed outcomes have their sum."""
        left = [piece for piece in pieces if piece and not self.add_as_one_fault(piece)]
        while left:
            if not self._repair(set(left[0]), left):
                return False
        return all(
            self._cost(fault) < FORBIDDEN or self._repair(self._outcomes.targets[fault], [], fault)
            for fault in list(self._chosen)
        )

    def merge_pairs(self) -> None:
        """Replace two faults by one, for as long as that is likelier."""
        while True:
            by_detector = defaultdict(set)
            pieces = {fault: self._piece(fault) for fault in self._chosen}
            for fault, piece in pieces.items():
                for target in piece:
                    by_detector[target].add(fault)
            moved: set[int] = set()
            for first, piece in pieces.items():
                count = self._outcomes.model.num_detectors
                near = set[int]().union(*(self._outcomes.nearby[t] for t in piece if t < count))
                others = set[int]().union(*(by_detector[t] for t in near & by_detector.keys()))
                for second in sorted(others):
                    if first < second and first not in moved and second not in moved:
                        both = added(piece, pieces[second], 1, self._outcomes.d)
                        moved |= self._merge(first, second, both)
            if not moved:
                return

    def _merge(self, first: int, second: int, both: Row) -> set[int]:
        """Return the faults that changed."""
        if both and not (among := self._covering(both)):
            return set()
        before = {fault: self._chosen[fault] for fault in (first, second)}
        gain = self._cost(first) + self._cost(second)
        self._chosen |= {fault: self._usual(fault) for fault in before}
        gain -= self._cost(first) + self._cost(second)
        rest = self._chosen[first]
        move = self._best_move(both, among) if both else (0.0, first, rest, rest)
        if move and move[0] < gain - _LEAST_GAIN:
            self._chosen[move[1]] = move[2]
            if max(self._cost(first), self._cost(second)) < FORBIDDEN:
                return {first, second, move[1]}
            self._chosen[move[1]] = move[3]
        self._chosen |= before
        return set()

    def _best_move(
        self, piece: Row, among: Iterable[int] | None
    ) -> tuple[float, int, Outcome, Outcome] | None:
        """The least rise in cost, the fault that has it, and that fault's new and old outcomes."""
        outcomes, moves = self._outcomes, []
        for fault in self._covering(piece) if among is None else among:
            old = self._outcome(fault)
            effect = added(outcomes.effect(fault, old), piece, 1, outcomes.d) if any(old) else piece
            if (new := outcomes.giving(fault, effect)) is not None:
                moves.append((outcomes.cost(fault, new) - self._cost(fault), fault, new, old))
        return min(moves, default=None)

    def _repair(self, targets: set[int], left: list[Row], *faults: int) -> bool:
        """Choose the faults round some targets anew, in a region that grows until that works.

        The pieces of `left` that lie in the region are added, and taken off that list.
        """
        outcomes, count = self._outcomes, self._outcomes.model.num_detectors
        region, detectors = set(faults), {t for t in targets if t < count} or targets
        while True:
            grown = region.union(*(self._active(outcomes.touching[t]) for t in detectors))
            if is_whole := grown == region:
                grown = self._active(outcomes.model.probabilities.nonzero()[0].tolist())
            region, detectors = grown, outcomes.reach(grown)
            inside = [
                piece
                for piece in left
                if is_whole or piece is left[0] or all(t in detectors or t >= count for t in piece)
            ]
            total: Row = {}
            for piece in [*inside, *(outcomes.effect(f, self._outcome(f)) for f in region)]:
                total = added(total, piece, 1, outcomes.d)
            if (found := solved_exactly(outcomes, sorted(region), total, is_whole)) is not None:
                self._chosen |= found
                left[:] = [piece for piece in left if piece not in inside]
                return True
            if is_whole:
                return False

    def _covering(self, piece: Row) -> set[int]:
        """The faults that touch every target of a piece."""
        touching = sorted((self._outcomes.touching[target] for target in piece), key=len)
        return self._active(set.intersection(*touching))

    def _active(self, faults: Iterable[int]) -> set[int]:
        return {f for f in faults if f in self._fired or not self._outcomes.is_heralded[f]}

    def _outcome(self, fault: int) -> Outcome:
        return self._chosen.get(fault) or self._outcomes.zero(fault)

    def _usual(self, fault: int) -> Outcome:
        return self._outcomes.usual.get(fault) or self._outcomes.zero(fault)

    def _cost(self, fault: int) -> float:
        return self._outcomes.cost(fault, self._outcome(fault))

    def _piece(self, fault: int) -> Row:
        """What a fault adds beyond its usual effect."""
        effect, d = self._outcomes.effect, self._outcomes.d
        return added(effect(fault, self._chosen[fault]), effect(fault, self._usual(fault)), -1, d)
