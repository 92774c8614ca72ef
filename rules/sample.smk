# Simulate. Pilots go first and then the longest jobs, so that no core idles at the end.


rule window:
    output:
        window=f"{WINDOWS}/{{sweep}}.json",
    log:
        "logs/window/{sweep}.log",
    priority: lambda wildcards: 1e6 + pilot(wildcards).seconds
    group:
        lambda wildcards: "short_pilots" if pilot(wildcards).is_short else None
    conda:
        CONDA
    resources:
        mem_mb=lambda wildcards, attempt: attempt * pilot(wildcards).memory_mb,
        runtime=lambda wildcards, attempt: pilot(wildcards).minutes(attempt),
    params:
        sweep=lambda wildcards: pilot(wildcards).sweep.as_json(),
        what=lambda wildcards: pilot(wildcards).description,
    message:
        "Finding the crossing: {params.what}"
    shell:
        command("window.py", "{params.sweep:q} {output.window:q}")


# The shards are not declared: Snakemake would delete finished ones when a job restarts.
rule sample:
    input:
        window=window_of,
    output:
        receipt=f"{RECEIPTS}/{{job}}.{{visit,[0-9]+}}.done",
    log:
        "logs/sample/{job}.{visit}.log",
    priority: lambda wildcards: sampling(wildcards).seconds
    group:
        lambda wildcards: "short_samples" if sampling(wildcards).is_short else None
    conda:
        CONDA
    resources:
        mem_mb=lambda wildcards, attempt: attempt * sampling(wildcards).memory_mb,
        runtime=lambda wildcards, attempt: sampling(wildcards).minutes(attempt),
    params:
        job=lambda wildcards: sampling(wildcards).as_lines(),
        what=lambda wildcards: sampling(wildcards).description,
    message:
        "Sampling: {params.what}"
    shell:
        command("sample.py", "{output.receipt:q} <<< {params.job:q}")
