# The dataset table, and the result tables of both measures.


include: "causes.smk"


TABLES = config["tables"]
CONDITIONING = f"{RECORDS}/conditioning/{{measure}}/{{network}}.json"
TABLE_TARGETS = {
    cell.path("{scenario}_{fraction}"): cell._replace(measure="{measure}", network="{network}")
    for cell in TABLE_CELLS
    if cell.scenario in PAPER_SCENARIOS
}


rule dataset:
    input:
        expand(MATRIX, network=TABLES["networks"]),
    output:
        tables("Dataset", "dataset"),
        section=section("dataset"),
    log:
        log_of(SECTION.format("dataset")),
    localrule: True
    conda:
        CONDA
    params:
        launch=launch,
        code=presenter("dataset"),
        folder=reports_folder,
        settings=as_json({name: NETWORKS[name].get("kind") for name in TABLES["networks"]}),
    shell:
        present("dataset")


rule conditioning:
    input:
        MATRIX,
        cell_files(TABLE_TARGETS.values(), TARGET),
    output:
        CONDITIONING,
    log:
        log_of(CONDITIONING),
    group:
        job_group
    conda:
        CONDA
    resources:
        mem_mb=job_memory,
        runtime=job_minutes,
    params:
        launch=launch,
        code=code("scripts.experiments.conditioning"),
        settings=as_json(lambda wildcards: dict(wildcards) | {"targets": list(TABLE_TARGETS)}),
    shell:
        compute("conditioning")


for measure in dict.fromkeys(TABLES["measures"]):
    own_cells = [cell for cell in TABLE_CELLS if cell.measure == measure]

    rule:
        name:
            f"{measure}_tables"
        input:
            computed(expand(CONDITIONING, measure=measure, network=TABLES["networks"])),
            cell_files(own_cells),
            computed([cell.path(CHECKED[SUSPECTS[cell]]) for cell in SUSPECTS if cell in own_cells]),
        output:
            tables("Result tables", *dict.fromkeys(map(table_name, own_cells)), caption="results"),
            section=section(f"{measure}_tables"),
        log:
            log_of(SECTION.format(f"{measure}_tables")),
        localrule: True
        conda:
            CONDA
        params:
            launch=launch,
            code=presenter("results"),
            folder=reports_folder,
            settings=as_json(
                {
                    "networks": TABLES["networks"],
                    "as_published": as_published(measure, TABLES["networks"]),
                }
            ),
        shell:
            present("results")
