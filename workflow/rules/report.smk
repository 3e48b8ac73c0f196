# The page of a finished run, and that of an unfinished one.


rule report:
    input:
        sections=SECTIONS,
        cells=CELLS_CSV,
        figures=FIGURES,
        records=COMPUTED,
    output:
        page=report(f"{REPORTS}/index.html", caption=str(CAPTIONS / "page.rst"), category="Report"),
        verdict=f"{REPORTS}/verdict.txt",
    log:
        f"{LOGS}/report.log",
    localrule: True
    conda:
        CONDA
    params:
        launch=launch,
        code=code("scripts.report.page", "reports/templates/", "config/published.yaml"),
        settings=as_json(
            {
                key: config[key]
                for key in ("run", "title", "alpha", "tol", "scenarios", *settings.EXPERIMENTS)
                if config.get(key)
            }
        ),
    shell:
        "{params.launch} scripts.report.page --sections {input.sections:q} --cells {input.cells:q}"
        " --records {input.records:q} --settings {params.settings:q}"
        " --output {output.page:q} --verdict {output.verdict:q} &> {log:q}"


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
        launch=launch,
        code=code("scripts.report.partial", "reports/templates/"),
    shell:
        "{params.launch} scripts.report.partial --cells {input.cells:q} --missing {input.missing:q}"
        " --output {output:q} &> {log:q}"
