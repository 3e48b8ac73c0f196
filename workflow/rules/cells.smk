# From a matrix to its scores, a target, the optimal change and a row of cells.csv.


rule baseline:
    input:
        matrix=MATRIX,
    output:
        BASELINE,
    log:
        log_of(BASELINE),
    group:
        job_group
    conda:
        CONDA
    resources:
        mem_mb=job_memory,
        runtime=job_minutes,
    params:
        launch=launch,
        code=code("scripts.steps.baseline"),
        alpha=as_json(alpha_setting),
    shell:
        "{params.launch} scripts.steps.baseline --matrix {input.matrix:q} --measure {wildcards.measure}"
        " --alpha {params.alpha:q} --output {output:q} &> {log:q}"


rule target:
    input:
        baseline=rules.baseline.output,
    output:
        TARGET,
    log:
        log_of(TARGET),
    wildcard_constraints:
        scenario=one_of(PAPER_SCENARIOS),
    group:
        job_group
    conda:
        CONDA
    resources:
        mem_mb=job_memory,
        runtime=job_minutes,
    params:
        launch=launch,
        code=code("scripts.steps.target"),
    shell:
        "{params.launch} scripts.steps.target --baseline {input.baseline:q}"
        " --scenario {wildcards.scenario} --fraction {wildcards.fraction}"
        " --output {output:q} &> {log:q}"


rule own_target:
    input:
        network_file,
        matrix=MATRIX,
        baseline=BASELINE,
        file=lambda wildcards: users_files([own_scenario_file(wildcards)]),
    output:
        TARGET,
    log:
        log_of(TARGET),
    wildcard_constraints:
        scenario=one_of(OWN_SCENARIOS),
        fraction="1",
    group:
        job_group
    conda:
        CONDA
    resources:
        mem_mb=job_memory,
        runtime=job_minutes,
    params:
        launch=launch,
        code=code("scripts.steps.own_target"),
        content=lambda wildcards: content(own_scenario_file(wildcards)),
        source=network_source,
        scenario=as_json(lambda wildcards: OWN_SCENARIOS[wildcards.scenario]),
    shell:
        "{params.launch} scripts.steps.own_target --matrix {input.matrix:q} --source {params.source:q}"
        " --baseline {input.baseline:q} --file {input.file:q} --scenario {params.scenario:q}"
        " --output {output:q} &> {log:q}"


rule solve:
    input:
        keep_going,
        matrix=MATRIX,
        target=TARGET,
    output:
        metrics=CELL,
        delta=DELTA,
    log:
        log_of(CELL),
    group:
        job_group
    conda:
        CONDA
    threads: job_threads
    resources:
        mem_mb=job_memory,
        runtime=job_minutes,
    params:
        launch=launch,
        code=code("scripts.steps.solve"),
        cell=as_json(cell_settings),
        method=cell_method,
    shell:
        "{params.launch} scripts.steps.solve --matrix {input.matrix:q} --target {input.target:q}"
        " --cell {params.cell:q} --method {params.method}"
        " --delta {output.delta:q} --metrics {output.metrics:q} &> {log:q}"


rule cells:
    input:
        cell_files(CELLS),
    output:
        CELLS_CSV,
    log:
        log_of(CELLS_CSV),
    localrule: True
    conda:
        CONDA
    params:
        launch=launch,
        code=code("scripts.steps.collect"),
    shell:
        "{params.launch} scripts.steps.collect --cells {input:q} --output {output:q} &> {log:q}"


# It has no input, so that it starts no solve.
rule cells_partial:
    output:
        cells=f"{RESULTS}/partial/cells.csv",
        missing=f"{RESULTS}/partial/missing.csv",
    log:
        f"{LOGS}/partial/cells.log",
    localrule: True
    conda:
        CONDA
    params:
        launch=launch,
        code=code("scripts.steps.collect_partial"),
        state=as_json(finished_and_missing),
    shell:
        "{params.launch} scripts.steps.collect_partial --cells {output.cells:q} --missing {output.missing:q}"
        " <<< {params.state:q} &> {log:q}"
