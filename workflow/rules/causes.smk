# The cells that try a suspected cause of a difference from the paper, one job each.

SUSPECTS = {
    cell: check
    for check, cells in PUBLISHED["suspects"].items()
    for measure, network, scenario, tau in cells
    if (cell := Cell(measure, network, scenario, PUBLISHED["fraction"], tau)) in TABLE_CELLS
    and as_published(measure, [network])
}
CHECKS = list(dict.fromkeys(SUSPECTS.values()))


def check_file(check):
    return CELL.replace(f"{RESULTS}/cells", f"{RECORDS}/{check}")


def check_files(measure):
    return [
        cell.path(check_file(check)) for cell, check in SUSPECTS.items() if cell.measure == measure
    ]


def check_settings(check):
    more = {"authors_tol": PUBLISHED["tol"]} if check == "solver_noise" else {}
    return as_json(lambda wildcards: cell_settings(wildcards) | {"check": check} | more)


for check in PUBLISHED["suspects"]:

    rule:
        name:
            check
        input:
            keep_going,
            MATRIX,
            BASELINE if check == "tied_ranks" else TARGET,
        output:
            check_file(check),
        log:
            log_of(check_file(check)),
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
            settings=check_settings(check),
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
