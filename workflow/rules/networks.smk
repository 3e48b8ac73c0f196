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
        # It draws the seeded graphs. No other job computes with it.
        networkx="conda" if IN_CONDA else installed_version("networkx"),
        generator=lambda wildcards: NETWORKS[wildcards.network]["generator"],
    shell:
        "{params.launch} scripts.steps.generate --generator {params.generator:q}"
        " --output {output:q} &> {log:q}"


rule read:
    input:
        network_file,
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
        source=network_source,
    shell:
        "{params.launch} scripts.steps.read --source {params.source:q} --output {output:q} &> {log:q}"
