# Judge the paper's claims, draw, and write the report.

TABLES = dict(
    points=rules.aggregate.output.points,
    thresholds=rules.fit.output.thresholds,
    timings=rules.aggregate.output.timings,
    # The scripts find these beside the others.
    entropy=rules.aggregate.output.entropy,
    comparisons=rules.aggregate.output.comparisons,
    suppression=rules.fit.output.suppression,
    overhead=rules.fit.output.overhead,
    estimates=rules.aggregate.output.estimates,
)
READ_TABLES = "{input.points:q} {input.thresholds:q} {input.timings:q}"


rule claims:
    input:
        **TABLES,
        outdated=outdated("claims"),
    output:
        claims="results/claims.csv",
    log:
        "logs/claims.log",
    localrule: True
    conda:
        CONDA
    params:
        code=source_digest("paper", "plots"),
    message:
        "Judging the claims"
    shell:
        command("claims.py", READ_TABLES, "{output.claims:q}")


# Which figures there are depends on the data, so only their index is declared.
rule figures:
    input:
        **TABLES,
        outdated=outdated("figures"),
    output:
        index=str(GALLERY),
    log:
        "logs/figures.log",
    localrule: True
    conda:
        CONDA
    threads: 8
    params:
        code=source_digest("plots", "paper", "report/gallery.py", "analysis"),
    message:
        "Drawing the figures"
    shell:
        command("figures.py", READ_TABLES, "{output.index:q} {threads}")


# After the figures, so that the run's CPU time includes them.
rule provenance:
    input:
        summary=rules.aggregate.output.summary,
        index=rules.figures.output.index,
        outdated=outdated("provenance"),
    output:
        record="results/provenance.json",
    log:
        "logs/provenance.log",
    localrule: True
    conda:
        CONDA
    message:
        "Recording the provenance"
    shell:
        command("provenance.py", "{input.summary:q} {output.record:q}")


rule report_page:
    input:
        claims=rules.claims.output.claims,
        points=rules.aggregate.output.points,
        thresholds=rules.fit.output.thresholds,
        suppression=rules.fit.output.suppression,
        overhead=rules.fit.output.overhead,
        estimates=rules.aggregate.output.estimates,
        record=rules.provenance.output.record,
        index=rules.figures.output.index,
        outdated=outdated("report_page"),
    output:
        page="results/report.html",
    log:
        "logs/report.log",
    localrule: True
    conda:
        CONDA
    params:
        code=source_digest("report", "paper", "plots"),
    message:
        "Writing the report"
    shell:
        command("report.py", "{input.index:q} {output.page:q}")
