# The cells that try a suspected cause of a difference from the paper, one job each.

SUSPECTS = {
    cell: check
    for check, cells in PUBLISHED["suspects"].items()
    for measure, network, scenario, tau in cells
    if (cell := Cell(measure, network, scenario, PUBLISHED["fraction"], tau)) in TABLE_CELLS
    and as_published(measure, [network])
}
CHECKS = list(dict.fromkeys(SUSPECTS.values()))
CHECKED = {
    check: CELL.replace(f"{RESULTS}/cells", f"{RECORDS}/{check}") for check in PUBLISHED["suspects"]
}


for check in CHECKED:

    rule:
        name:
            check
        input:
            keep_going,
            MATRIX,
            BASELINE if check == "tied_ranks" else TARGET,
        output:
            CHECKED[check],
        log:
            log_of(CHECKED[check]),
        group:
            job_group
        conda:
            CONDA
        resources:
            mem_mb=job_memory,
            runtime=job_minutes,
        params:
            launch=launch,
            code=code(f"scripts.experiments.{check}"),
            check=check,
            settings=cell_settings_with(check=check, authors_tol=PUBLISHED["tol"]),
        shell:
            compute("{params.check}")


if CHECKS:

    rule causes:
        input:
            [
                SECTION.format(f"{name}_tables")
                for name in dict.fromkeys(c.measure for c in SUSPECTS)
            ],
        output:
            tables("Causes", *CHECKS),
            section=section("causes"),
        log:
            log_of(SECTION.format("causes")),
        localrule: True
        conda:
            CONDA
        params:
            launch=launch,
            code=presenter("causes"),
            folder=reports_folder,
            settings=as_json({"checks": CHECKS}),
        shell:
            present("causes")
