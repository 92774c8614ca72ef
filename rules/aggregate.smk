# Add up the shards. The script finds them from the config: no list of paths is passed.

SETTINGS = json.dumps(describe(PLAN.config))


# Named after its content, and the only file in its folder, so that an edit of the config is
# noticed even without Snakemake's own records in .snakemake/.
rule settings:
    output:
        settings=f"{RECEIPTS}/settings/{digest(SETTINGS)}.json",
    log:
        "logs/settings.log",
    localrule: True
    conda:
        CONDA
    params:
        text=lambda wildcards: SETTINGS,
    message:
        "Noting the config"
    shell:
        'rm -f "$(dirname {output:q})"/*.json; cat > {output:q} 2> {log:q} <<< {params.text:q}'


rule aggregate:
    input:
        settings=rules.settings.output.settings,
        receipts=lambda wildcards: receipts(),
    output:
        points="results/points.csv",
        timings="results/timings.csv",
        summary=f"{RECEIPTS}/summary.json",
    log:
        "logs/aggregate.log",
    localrule: True
    conda:
        CONDA
    message:
        "Adding up the shards"
    shell:
        command("aggregate.py", "{input.settings:q} {output:q}")
