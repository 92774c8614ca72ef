"""`qudec plan`: what a config will cost, before it is run."""

import argparse

from qudec.cli.study_arguments import add_study_arguments, planned
from qudec.workflow.display.text_table import aligned
from qudec.workflow.planning.expenses import ExpenseRange, estimate

add_arguments = add_study_arguments


def run(args: argparse.Namespace) -> int:
    with planned(args) as plan:
        studies, total = estimate(plan)
    rows = [
        [
            study,
            _span(cost, "jobs"),
            _span(cost, "seconds", ".4f", 3600),
            _span(cost, "remaining_seconds", ".4f", 3600),
            _span(cost, "memory_mb"),
        ]
        for study, cost in [*studies.items(), ("all studies", total)]
    ]
    print(aligned([["study", "jobs", "core-hours", "still to do", "memory (MB)"], *rows]))
    if bounded := [study for study, cost in studies.items() if cost.most.is_bound]:
        print(
            f"\nAn upper bound for {', '.join(bounded)}: a point that showed too few failures to "
            "judge is priced at all its shots."
        )
    if total.least != total.most:
        print("\nA range runs from no added size to all the sizes that max_size allows.")
    print(
        f"\n{_span(total, 'jobs')} jobs write {_span(total, 'files')} shards in about "
        f"{_span(total, 'seconds', '.3g', 3600)} core-hours "
        f"({_span(total, 'seconds', '.1f', 60)} core-minutes), with a peak memory of "
        f"{total.most.memory_mb} MB a job.\n"
        "Fits and figures come on top, about a second a threshold."
    )
    return 0


def _span(cost: ExpenseRange, field: str, style: str = ".0f", unit: int = 1) -> str:
    """As "3 to 8", or as one number where both ends look alike."""
    ends = (format(getattr(end, field) / unit, style) for end in cost)
    return " to ".join(dict.fromkeys(ends))
