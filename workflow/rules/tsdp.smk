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
        launch=launch,
        code=code("scripts.experiments.tsdp"),
        settings=own_settings("tsdp"),
    shell:
        compute("tsdp")


rule tsdp:
    input:
        computed([f"{RECORDS}/tsdp.json"]),
    output:
        tables("TSDP", "tsdp"),
        figures("TSDP", "tsdp_errors", "tsdp_patterns", "tsdp_norms"),
        section=section("tsdp"),
    log:
        log_of(SECTION.format("tsdp")),
    localrule: True
    conda:
        CONDA
    params:
        launch=launch,
        code=presenter("tsdp"),
        folder=reports_folder,
        settings=own_settings("tsdp"),
    shell:
        present("tsdp")
