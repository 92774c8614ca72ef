"""`qudec plan`: what a config will cost, before it is run."""

import argparse

from qudec.cli.study_arguments import add_study_arguments, planned
from qudec.workflow.estimate import estimate

add_arguments = add_study_arguments


def run(args: argparse.Namespace) -> int:
    with planned(args) as plan:
        rows = estimate(plan)
    width = max(len(row.study) for row in rows)
    print(f"{'study':<{width}}    jobs  core-hours  still to do  memory (MB)")
    for row in rows:
        print(
            f"{row.study:<{width}}  {row.jobs:>6}  {row.seconds / 3600:>10.4f}"
            f"  {row.remaining_seconds / 3600:>11.4f}  {row.memory_mb:>11}"
        )
    total = rows[-1]
    if bounded := [row.study for row in rows[:-1] if row.is_bound]:
        print(
            f"\nAn upper bound for {', '.join(bounded)}: a point that showed too few failures to "
            "judge is priced at all its shots."
        )
    if growing := [study.name for study in plan.config.studies if study.max_size]:
        print(f"\nSizes that max_size adds to {', '.join(growing)} come on top.")
    print(
        f"\n{total.jobs} jobs write {total.files} shards in about {total.seconds / 3600:.3g} "
        f"core-hours ({total.seconds / 60:.1f} core-minutes), with a peak memory of "
        f"{total.memory_mb} MB a job.\nFits and figures come on top, about a second a threshold."
    )
    return 0
