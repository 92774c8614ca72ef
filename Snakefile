# config -> window of p -> shards -> points.csv -> thresholds.csv -> figures and report.

from snakemake.utils import min_version

min_version("9.27")


include: "rules/common.smk"
include: "rules/sample.smk"
include: "rules/aggregate.smk"
include: "rules/fit.smk"
include: "rules/figures.smk"
include: "rules/upkeep.smk"


rule all:
    default_target: True
    input:
        rules.aggregate.output,
        rules.fit.output,
        rules.export.output,
        rules.claims.output,
        rules.figures.output,
        rules.provenance.output,
        rules.report_page.output,
    message:
        "Finishing"
