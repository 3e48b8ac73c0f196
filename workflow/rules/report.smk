# The page of a finished run, and that of an unfinished one.


rule report:
    input:
        sections=SECTIONS,
        cells=CELLS_CSV,
    output:
        report(f"{REPORTS}/index.html", caption=str(CAPTIONS / "page.rst"), category="Report"),
    log:
        f"{LOGS}/report.log",
    localrule: True
    conda:
        CONDA
    params:
        code=code("scripts.report.page", "reports/templates/", "config/published.yaml"),
        settings=as_json(
            {
                key: config[key]
                for key in ("run", "alpha", "tol", *settings.EXPERIMENTS)
                if key in config
            }
        ),
    shell:
        "python -m scripts.report.page --sections {input.sections:q} --cells {input.cells:q}"
        " --settings {params.settings:q} --output {output:q} &> {log:q}"


rule report_partial:
    input:
        cells=rules.cells_partial.output.cells,
        missing=rules.cells_partial.output.missing,
    output:
        f"{REPORTS}/partial.html",
    log:
        f"{LOGS}/partial/report.log",
    localrule: True
    conda:
        CONDA
    params:
        code=code("scripts.report.partial", "reports/templates/"),
    shell:
        "python -m scripts.report.partial --cells {input.cells:q} --missing {input.missing:q}"
        " --output {output:q} &> {log:q}"
