# PS-IPM in double and extended precision, one job a measure and β.

from scripts.plan.grid import spell

PRECISION = config["precision"]
SWEEP = f"{RECORDS}/precision/{{measure}}_beta{{beta}}.json"


rule sweep_tolerances:
    input:
        MATRIX.format(network=PRECISION["network"]),
    output:
        SWEEP,
    log:
        log_of(SWEEP),
    conda:
        CONDA
    params:
        launch=launch,
        code=code("scripts.experiments.precision"),
        settings=as_json(
            lambda w: {key: PRECISION[key] for key in ("tolerances", "digits", "pagerank_alpha")}
            | {"measure": w.measure, "beta": float(w.beta)}
        ),
    shell:
        compute("precision")


rule collect_precision:
    input:
        computed(expand(SWEEP, measure=["katz", "pagerank"], beta=map(spell, PRECISION["betas"]))),
    output:
        f"{RESULTS}/precision.csv",
    log:
        f"{LOGS}/precision.log",
    localrule: True
    conda:
        CONDA
    params:
        launch=launch,
        code=code("scripts.steps.collect_precision"),
    shell:
        "{params.launch} scripts.steps.collect_precision --sweeps {input:q} --output {output:q} &> {log:q}"


rule precision:
    input:
        rules.collect_precision.output,
    output:
        figures("Extended precision", "precision_katz", "precision_pagerank"),
        section=section("precision"),
    log:
        log_of(SECTION.format("precision")),
    localrule: True
    conda:
        CONDA
    params:
        launch=launch,
        code=presenter("precision"),
        folder=reports_folder,
        settings=as_json(PRECISION),
    shell:
        present("precision")
