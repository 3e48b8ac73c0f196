# PS-IPM beside general QP solvers, one job a problem.

SOLVERS = config["solvers"]
COMPARISON = CELL.replace(f"{RESULTS}/cells", f"{RECORDS}/solvers")
COMPARED = [
    Cell(SOLVERS["measure"], network, SOLVERS["scenario"], SOLVERS["fraction"], tau)
    for network in SOLVERS["networks"]
    for tau in SOLVERS["taus"]
]


rule compare_solvers:
    input:
        MATRIX,
        TARGET,
    output:
        COMPARISON,
    log:
        log_of(COMPARISON),
    conda:
        CONDA
    resources:
        mem_mb=job_memory,
        # Each of the four solvers may use its time limit, and a peer three times over.
        runtime=lambda wildcards, attempt: attempt * int(2 + 10 * SOLVERS["time_limit"] / 60),
    params:
        launch=launch,
        code=code("scripts.experiments.solvers"),
        settings=as_json(lambda w: {"cell": cell_settings(w), "time_limit": SOLVERS["time_limit"]}),
    shell:
        compute("solvers")


rule solvers:
    input:
        computed(cell_files(COMPARED, COMPARISON)),
    output:
        tables("Other solvers", "solvers"),
        section=section("solvers"),
    log:
        log_of(SECTION.format("solvers")),
    localrule: True
    conda:
        CONDA
    params:
        launch=launch,
        code=presenter("solvers"),
        folder=reports_folder,
        settings=own_settings(
            "solvers", as_published=as_published(SOLVERS["measure"], SOLVERS["networks"])
        ),
    shell:
        present("solvers")
