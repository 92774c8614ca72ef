# Fit the thresholds, and write the tables in other programs' formats.


rule fit:
    input:
        points=rules.aggregate.output.points,
        entropy=rules.aggregate.output.entropy,
        outdated=outdated("fit"),
    output:
        thresholds="results/thresholds.csv",
        suppression="results/suppression.csv",
        break_even="results/break_even.csv",
    log:
        "logs/fit.log",
    localrule: True
    conda:
        CONDA
    params:
        code=source_digest("analysis/*.py", "tables/*.py"),
    message:
        "Fitting the thresholds and suppression factors"
    shell:
        command("fit.py", "{input.points:q} {input.entropy:q} {output:q}")


rule export:
    input:
        points=rules.aggregate.output.points,
        thresholds=rules.fit.output.thresholds,
        timings=rules.aggregate.output.timings,
        summary=rules.aggregate.output.summary,
        outdated=outdated("export"),
    output:
        latex="results/thresholds.tex",
        sinter="results/sinter.csv",
    log:
        "logs/export.log",
    localrule: True
    conda:
        CONDA
    params:
        code=source_digest("tables/*.py"),
    message:
        "Writing the tables for LaTeX and sinter"
    shell:
        command(
            "export.py",
            "{input.points:q} {input.thresholds:q} {input.timings:q} {output:q} {input.summary:q}",
        )
