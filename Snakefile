# Rebuilds the experiments of Cipolla, Durastante and Meini. See docs/workflow.md.
#
#   snakemake --cores 2                      the paper
#   snakemake --cores 2 --config run=demo    small networks, with no download

from snakemake.utils import min_version

min_version("9.27")


include: "workflow/setup/settings.smk"
include: "workflow/setup/paths.smk"
include: "workflow/setup/environment.smk"
include: "workflow/setup/resources.smk"
include: "workflow/setup/partial.smk"
include: "workflow/setup/hosts.smk"
include: "workflow/rules/networks.smk"
include: "workflow/rules/cells.smk"
include: "workflow/rules/sections.smk"


for experiment in settings.EXPERIMENTS:
    if experiment in config:

        include: f"workflow/rules/{experiment}.smk"


include: "workflow/rules/report.smk"


onstart:
    require_hosts()
    software.compile_sources()


# The default as the first rule here. `default_target` would also override an including workflow's.
rule all:
    input:
        CELLS_CSV,
        rules.report.output,
    localrule: True
