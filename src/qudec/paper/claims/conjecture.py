"""The paper's conjecture: the optimal threshold is "close to or equal to" the hashing bound."""

from qudec.models.hashing import hashing_threshold
from qudec.paper.claims.rules import Judgement, Ruling, is_about, show
from qudec.paper.selection import optimal
from qudec.plots.common.intervals import share_of
from qudec.plots.common.selection import Results, best_by_dimension

# Twice the gap for qubits, 10.9% against 11.0028%, which the paper calls "very close".
CLOSE = 0.02


def optimal_is_hashing_bound(results: Results) -> Judgement:
    """Qubits alone cannot confirm it: their threshold is what the conjecture starts from."""
    crossings = best_by_dimension(c for row in optimal(results).values() for c in row.values())
    if not crossings:
        return Judgement.lacking("measure: entropy with independent noise, on two sizes")
    shares = {d: share_of(c.threshold, hashing_threshold(d)) for d, c in crossings.items() if c.ok}
    verdicts = {d: is_about(share, 1, CLOSE) for d, share in shares.items()}
    wide = [d for d, share in shares.items() if share.high - share.low > 2 * CLOSE]
    precise = [d for d in shares if d not in wide]
    if Ruling.DIFFERS in verdicts.values():
        verdict = Ruling.DIFFERS
    elif max(precise, default=2) > 2 and all(verdicts[d] is Ruling.REPRODUCED for d in precise):
        verdict = Ruling.REPRODUCED
    else:
        verdict = Ruling.UNDECIDED
    remarks = {
        "Not close at": [d for d in shares if verdicts[d] is Ruling.DIFFERS],
        "The interval excludes equality at": [
            d for d, share in shares.items() if not share.low <= 1 <= share.high
        ],
        "Too wide to confirm at": [d for d in wide if verdicts[d] is not Ruling.DIFFERS],
        "No fit at": [d for d in crossings if d not in shares],
    }
    studies = dict.fromkeys(
        f"{c.study} ({c.series.experiment.code} code)" for c in crossings.values()
    )
    sizes = ", ".join(str(crossing.sizes[-1]) for crossing in crossings.values())
    note = "".join(
        f"{words} d = {', '.join(map(str, where))}. " for words, where in remarks.items() if where
    )
    measured = "; ".join(f"{show(share, digits=3)} at d = {d}" for d, share in shares.items())
    return Judgement(verdict, measured, f"{note}Study {', '.join(studies)}; by d, L up to {sizes}.")
