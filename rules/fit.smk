# Fit the thresholds, and write the tables in other programs' formats.


rule fit:
    input:
        points=rules.aggregate.output.points,
        entropy=rules.aggregate.output.entropy,
        estimates=rules.aggregate.output.estimates,  # the script finds it beside the points
        settings=rules.settings.output.settings,
        outdated=outdated("fit"),
    output:
        thresholds="results/thresholds.csv",
        suppression="results/suppression.csv",
        break_even="results/break_even.csv",
        overhead="results/overhead.csv",
        rates="results/rates.csv",
    log:
        "logs/fit.log",
    localrule: True
    conda:
        CONDA
    params:
        code=source_digest("analysis", "tables"),
    message:
        "Fitting"
    shell:
        command("fit.py", "{input.points:q} {input.entropy:q} {output:q} {input.settings:q}")


rule export:
    input:
        points=rules.aggregate.output.points,
        thresholds=rules.fit.output.thresholds,
        timings=rules.aggregate.output.timings,
        # The script finds these two beside the thresholds.
        suppression=rules.fit.output.suppression,
        overhead=rules.fit.output.overhead,
        summary=rules.aggregate.output.summary,
        outdated=outdated("export"),
    output:
        latex="results/thresholds.tex",
        sinter="results/sinter.csv",
        suppression="results/suppression.tex",
        overhead="results/overhead.tex",
    log:
        "logs/export.log",
    localrule: True
    conda:
        CONDA
    params:
        code=source_digest("tables"),
    message:
        "Exporting the tables"
    shell:
        command(
            "export.py",
            "{input.points:q} {input.thresholds:q} {input.timings:q}",
            "{output.latex:q} {output.sinter:q} {input.summary:q}",
            "{output.suppression:q} {output.overhead:q}",
        )
