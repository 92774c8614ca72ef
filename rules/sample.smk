# Simulate. Pilots go first and then the longest jobs, so that no core idles at the end.
# Windows and shards are not declared: Snakemake would delete them when a job restarts.


# Named after its content, and the only file in its folder.
rule settings:
    output:
        settings=f"{RECEIPTS}/settings/{digest(SCHEDULE.settings)}.json",
    log:
        "logs/settings.log",
    localrule: True
    conda:
        CONDA
    params:
        text=lambda wildcards: SCHEDULE.settings,
    message:
        "Noting the config"
    shell:
        'rm -f "$(dirname {output:q})"/*.json; cat > {output:q} 2> {log:q} <<< {params.text:q}'


rule window:
    output:
        receipt=f"{RECEIPTS}/{{sweep}}/pilot.{{visit,[0-9]+}}.done",
    log:
        "logs/window/{sweep}.{visit}.log",
    priority: lambda wildcards: 1e6 + piloted(wildcards).seconds
    conda:
        CONDA
    resources:
        mem_mb=lambda wildcards, attempt: attempt * piloted(wildcards).memory_mb,
        runtime=lambda wildcards, attempt: piloted(wildcards).minutes(attempt),
    params:
        sweep=lambda wildcards: piloted(wildcards).sweep_json,
        what=lambda wildcards: piloted(wildcards).description,
    message:
        "Finding the crossing: {params.what}"
    shell:
        command("window.py", "{params.sweep:q} {output.receipt:q}")


rule sample:
    input:
        pilot=lambda wildcards: planned(wildcards).pilot_receipt,
    output:
        receipt=f"{RECEIPTS}/{{job,.+/[0-9a-f]+}}.{{visit,[0-9]+}}.done",
    log:
        "logs/sample/{job}.{visit}.log",
    priority: lambda wildcards: planned(wildcards).seconds
    conda:
        CONDA
    resources:
        mem_mb=lambda wildcards, attempt: attempt * planned(wildcards).memory_mb,
        runtime=lambda wildcards, attempt: planned(wildcards).minutes(attempt),
    params:
        job=lambda wildcards: planned(wildcards).lines,
        what=lambda wildcards: planned(wildcards).description,
    message:
        "Sampling: {params.what}"
    shell:
        command("sample.py", "{output.receipt:q} <<< {params.job:q}")


# Lists the next stage's jobs: for points with too few failures, and for windows that missed.
# The run's display prints its log, which announces what was added.
checkpoint review:
    input:
        settings=ancient(rules.settings.output.settings),
        receipts=lambda wildcards: SCHEDULE.review_inputs[wildcards.stage],
        # Snakemake overlooks the new inputs of a rule that waits for a checkpoint.
        outdated=outdated("aggregate"),
    output:
        jobs=f"{STAGES}/{{stage}}.json",
    log:
        "logs/review/{stage}.log",
    localrule: True
    conda:
        CONDA
    message:
        "Reviewing the counts"
    shell:
        command("review.py", "{input.settings:q} {output.jobs:q}")
