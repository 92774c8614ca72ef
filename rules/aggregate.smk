# Add up the shards. The script finds them from the config: no list of paths is passed.


rule aggregate:
    input:
        receipts=lambda wildcards: receipts(),
    output:
        points="results/points.csv",
        timings="results/timings.csv",
        # Named after the config, so that an edit is noticed even without .snakemake/.
        summary=f"{RECEIPTS}/summary/{digest(json.dumps(describe(PLAN.config)))}.json",
    log:
        "logs/aggregate.log",
    localrule: True
    conda:
        CONDA
    params:
        config=lambda wildcards: json.dumps(PLAN.config.as_dict()),
    message:
        "Adding up the shards"
    shell:
        command("aggregate.py", "{output:q} <<< {params.config:q}")
