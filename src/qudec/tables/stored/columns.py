"""The columns of the stored tables. Standard library only, so that every job can import it."""

FORMAT = 4

# Rows that agree in these columns are one set of curves, with one threshold.
SERIES_COLUMNS = ("study", "decoder", "d", "options", "code", "noise", "noise_options")

_MODEL = ("code", "noise", "rounds", "noise_options")
# Here `shots` are those that were kept. In a shard, a score and sinter.csv they include `discards`.
POINT_COLUMNS = (
    *("study", "decoder", "d", "L", "p", "shots", "failures", "options", "format"),
    *(*_MODEL, "observables", "qudits", "discards"),
)
TIMING_COLUMNS = tuple("seconds" if name == "failures" else name for name in POINT_COLUMNS)
ENTROPY_COLUMNS = (
    *("study", "decoder", "d", "L", "p", "shots", "entropy", "entropy_error", "options", "format"),
    *_MODEL,
)
THRESHOLD_COLUMNS = (
    *("study", "decoder", "d", "threshold", "low", "high", "nu", "status"),
    *("nu_error", "mu", "mu_error", "mu_determined", "chi2_dof", "quality", "shift"),
    *("sizes", "points", "note", "A", "B", "C", "D", "fitted_ranges", "options", "format"),
    *("code", "noise", "noise_options", "reading", "statistical_error"),
    *("direction", "bracket_low", "bracket_high", "formula", "size_to_add"),
)
SUPPRESSION_COLUMNS = (
    *("study", "decoder", "d", "p", "lambda", "low", "high", "status"),
    *("reading", "sizes", "note", "target_size", "target_qudits", "intercept"),
    *("options", "code", "noise", "noise_options", "format", "estimated_sizes", "target"),
    *("target_size_low", "target_size_high", "target_qudits_low", "target_qudits_high"),
)
OVERHEAD_COLUMNS = (
    *("study", "decoder", "d", "p", "target", "status", "memories"),
    *(
        f"{name}{end}"
        for name in ("size", "per_qudit", "per_bit", "break_even")
        for end in ("", "_low", "_high")
    ),
    *("break_even_status", "reach", "largest_size", "sizes", "estimated_sizes", "reading", "note"),
    *("options", "code", "noise", "noise_options", "format"),
)
ESTIMATE_COLUMNS = (  # rates per shot, by splitting
    *("study", "decoder", "d", "L", "p", "runs", "rate", "low", "high", "status", "note"),
    *("fewest_faults", "seconds", "options", "format", *_MODEL, "observables", "qudits"),
)
BREAK_EVEN_COLUMNS = (
    *("study", "decoder", "d", "L", "break_even", "low", "high", "status"),
    *("reading", "logical_qudits", "options", "code", "noise", "noise_options", "format"),
)
COMPARISON_COLUMNS = (
    *("study", "decoder", "baseline", "d", "L", "p", "shots", "failures", "baseline_failures"),
    *("both_failures", "ratio", "low", "high", "options", "baseline_options", "format"),
)
SCORE_RESULTS = (
    *("rate", "low", "high", "rate_per_round", "low_per_round", "high_per_round"),
    *("ratio", "ratio_low", "ratio_high"),
)
RATE_COLUMNS = (
    *("study", "decoder", "d", "L", "p", "rounds", *SCORE_RESULTS[:6], "source"),
    *("options", "code", "noise", "noise_options", "format", "discarded"),
)
MODEL_RESULTS = ("model_rate", "model_low", "model_high")  # per shot, on the model's own shots
SCORE_COLUMNS = (
    *("decoder", "shots", "failures", *SCORE_RESULTS, "rounds", "discards", *MODEL_RESULTS),
)

# What every row of format 1 was, though it had no column to say so.
FORMAT_1_CELLS = {
    "code": "toric",
    "noise": "independent",
    "noise_options": "{}",
    "observables": "2",
    "reading": "per shot",
}


def check_format(version: float, latest: int = FORMAT) -> None:
    """Refuse a row that a later release wrote."""
    if version > latest:
        raise ValueError(
            f"the table has format {version:g}, but this qudec reads up to format {latest}. "
            "Upgrade qudec."
        )
