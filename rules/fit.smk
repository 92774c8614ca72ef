# Fit the thresholds, and write the tables in other programs' formats.


rule fit:
    input:
        points=rules.aggregate.output.points,
    output:
        thresholds="results/thresholds.csv",
    log:
        "logs/fit.log",
    localrule: True
    conda:
        CONDA
    params:
        code=source_digest("analysis/*.py"),
    message:
        "Fitting the thresholds"
    shell:
        command("fit.py", "{input.points:q} {output.thresholds:q}")


rule export:
    input:
        points=rules.aggregate.output.points,
        thresholds=rules.fit.output.thresholds,
        timings=rules.aggregate.output.timings,
    output:
        latex="results/thresholds.tex",
        sinter="results/sinter.csv",
    log:
        "logs/export.log",
    localrule: True
    conda:
        CONDA
    message:
        "Writing the tables for LaTeX and sinter"
    shell:
        command("export.py", "{input:q} {output:q}")
