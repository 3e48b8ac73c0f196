# Katz under each scenario, over fractions and β. The cells are shared with the tables.

from scripts.plan.grid import HEATMAP_KINDS, heatmap_name, scenarios_of


rule heatmaps:
    input:
        cell_files(HEATMAP_CELLS),
    output:
        tables("Heat maps", "heatmaps"),
        [
            file
            for scenario in scenarios_of(config["heatmaps"])
            for kind in HEATMAP_KINDS
            for file in figures(
                "Heat maps", heatmap_name(scenario, kind), caption=f"heatmap_{kind}"
            )
        ],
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
