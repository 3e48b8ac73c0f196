# The paper's constructions, bounds and worked examples.

BOUNDS = f"{RECORDS}/theory/{{network}}.json"
BOUNDS_SETTINGS = {"fraction": PUBLISHED["fraction"], "tol": config["tol"]}


rule compare_bounds:
    input:
        MATRIX,
        expand(BASELINE, measure=["katz", "pagerank"], allow_missing=True),
    output:
        BOUNDS,
    log:
        log_of(BOUNDS),
    conda:
        CONDA
    params:
        launch=launch,
        code=code("scripts.experiments.theory"),
        settings=as_json(lambda wildcards: BOUNDS_SETTINGS | dict(wildcards)),
    shell:
        compute("theory")


rule check_examples:
    output:
        f"{RECORDS}/examples.json",
    log:
        log_of(f"{RECORDS}/examples.json"),
    localrule: True
    conda:
        CONDA
    params:
        launch=launch,
        code=code("scripts.experiments.examples"),
        settings=as_json(PUBLISHED["examples"]),
    shell:
        compute("examples")


rule theory:
    input:
        computed([f"{RECORDS}/examples.json"]),
        computed(expand(BOUNDS, network=config["theory"]["networks"])),
    output:
        tables("Theory", "theory"),
        section=section("theory"),
    log:
        log_of(SECTION.format("theory")),
    localrule: True
    conda:
        CONDA
    params:
        launch=launch,
        code=presenter("theory"),
        folder=reports_folder,
        settings=as_json(BOUNDS_SETTINGS),
    shell:
        present("theory")
