# Katz on a road network.

ROADS = config["sioux_falls"]["network"]


rule solve_sioux_falls:
    input:
        expand([MATRIX, BASELINE], measure="katz", network=ROADS),
    output:
        f"{RECORDS}/sioux_falls.json",
    log:
        log_of(f"{RECORDS}/sioux_falls.json"),
    conda:
        CONDA
    params:
        launch=launch,
        code=code("scripts.experiments.sioux_falls"),
        settings=own_settings("sioux_falls"),
    shell:
        compute("sioux_falls")


rule sioux_falls:
    input:
        computed([f"{RECORDS}/sioux_falls.json"]),
    output:
        tables("Sioux Falls", "sioux_falls"),
        figures("Sioux Falls", "sioux_falls"),
        section=section("sioux_falls"),
    log:
        log_of(SECTION.format("sioux_falls")),
    localrule: True
    conda:
        CONDA
    params:
        launch=launch,
        code=presenter("sioux_falls"),
        folder=reports_folder,
        settings=own_settings("sioux_falls", as_published=as_published("katz", [ROADS])),
    shell:
        present("sioux_falls")
