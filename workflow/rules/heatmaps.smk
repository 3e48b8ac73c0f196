# Katz under S1, over fractions and β. The cells are shared with the tables.


rule heatmaps:
    input:
        cell_files(HEATMAP_CELLS),
    output:
        tables("Heat maps", "heatmaps"),
        figures("Heat maps", "heatmap_objective", "heatmap_objective_induced", "heatmap_changed"),
        section=section("heatmaps"),
    log:
        log_of(SECTION.format("heatmaps")),
    localrule: True
    conda:
        CONDA
    params:
        launch=launch,
        code=presenter("heatmaps"),
        folder=reports_folder,
        settings=as_json({"as_published": as_published("katz", config["heatmaps"]["networks"])}),
    shell:
        present("heatmaps")
