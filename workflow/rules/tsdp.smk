# PageRank beside the linear programs of Gillis and Van Dooren.


rule solve_tsdp:
    input:
        MATRIX.format(network=config["tsdp"]["network"]),
    output:
        f"{RECORDS}/tsdp.json",
    log:
        log_of(f"{RECORDS}/tsdp.json"),
    conda:
        CONDA
    params:
        step="tsdp",
        code=code("scripts.experiments.tsdp"),
        settings=own_settings("tsdp"),
    shell:
        COMPUTE


rule tsdp:
    input:
        rules.solve_tsdp.output,
    output:
        section("tsdp"),
        tables("TSDP", "tsdp"),
        figures("TSDP", "tsdp_errors", "tsdp_patterns", "tsdp_norms"),
    log:
        log_of(SECTION.format("tsdp")),
    localrule: True
    conda:
        CONDA
    params:
        step="tsdp",
        code=presenter("tsdp"),
        settings=own_settings("tsdp"),
    shell:
        PRESENT
