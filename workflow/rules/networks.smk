# Each network becomes one checked matrix, from the collection, a generator or a user's file.


rule fetch:
    output:
        MATRIX,
    log:
        log_of(MATRIX),
    wildcard_constraints:
        network=networks_with("collection"),
    localrule: True
    conda:
        CONDA
    params:
        launch=launch,
        code=code("scripts.steps.fetch"),
        source=network_keys("collection", "url", "fingerprint"),
        places=places,
    shell:
        "{params.launch} scripts.steps.fetch --source {params.source:q} --places {params.places:q}"
        " --output {output:q} &> {log:q}"


rule generate:
    output:
        MATRIX,
    log:
        log_of(MATRIX),
    wildcard_constraints:
        network=networks_with("generator"),
    localrule: True
    conda:
        CONDA
    params:
        launch=launch,
        code=code("scripts.steps.generate"),
        generator=lambda wildcards: NETWORKS[wildcards.network]["generator"],
    shell:
        "{params.launch} scripts.steps.generate --generator {params.generator:q}"
        " --output {output:q} &> {log:q}"


rule read:
    input:
        # The file counts by its content, below, and not by its date. `local` keeps a prefix off it.
        lambda wildcards: ancient(local(NETWORKS[wildcards.network]["file"])),
    output:
        MATRIX,
    log:
        log_of(MATRIX),
    wildcard_constraints:
        network=networks_with("file"),
    conda:
        CONDA
    resources:
        mem_mb=job_memory,
        runtime=job_minutes,
    params:
        launch=launch,
        code=code("scripts.steps.read"),
        content=lambda wildcards: digest(Path(NETWORKS[wildcards.network]["file"])),
        entry=network_keys("undirected", "options"),
    shell:
        "{params.launch} scripts.steps.read --file {input:q} --entry {params.entry:q}"
        " --output {output:q} &> {log:q}"
