# Add up the shards. The script finds them from the config: no list of paths is passed.


rule aggregate:
    input:
        settings=rules.settings.output.settings,
        simulation=simulation,
        outdated=outdated("aggregate"),
    output:
        points="results/points.csv",
        timings="results/timings.csv",
        entropy="results/entropy.csv",
        summary=str(SUMMARY),
        comparisons="results/comparisons.csv",
        estimates="results/estimates.csv",
    log:
        "logs/aggregate.log",
    localrule: True
    conda:
        CONDA
    params:
        code=source_digest("workflow"),
    message:
        "Adding up the shards"
    shell:
        command("aggregate.py", "{input.settings:q} {output:q}")
