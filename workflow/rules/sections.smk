# What the experiments have in common. Each has jobs that compute a record, and one that presents
# the records as tables, figures and a section of the page.

from scripts.plan.grid import table_name
from scripts.plan.published import printed

PUBLISHED = printed()
CAPTIONS = ROOT / "reports" / "templates" / "captions"
RECORDS = f"{RESULTS}/experiments"
SECTION = f"{RESULTS}/sections/{{}}.json"
SECTIONS = []
FIGURES = []
COMPUTED = cell_files(CELLS)

ARGUMENTS = "--inputs {input:q} --settings {params.settings:q}"


def compute(step):
    return f"{{params.launch}} scripts.experiments.{step} {ARGUMENTS} --output {{output:q}} &> {{log:q}}"


def present(step):
    return (
        f"{{params.launch}} scripts.report.{step} {ARGUMENTS}"
        f" --folder {{params.folder:q}} --output {{output.section:q}} &> {{log:q}}"
    )


def section(name):
    """The file of a section, which the page is then to include."""
    SECTIONS.append(SECTION.format(name))
    return SECTIONS[-1]


def computed(files):
    """The records that a section presents. The page says what computed them."""
    COMPUTED.extend(files)
    return files


def shown(category, folder, suffixes, names, caption=None):
    """Outputs under REPORTS. The first suffix of each goes into `snakemake --report`."""
    files = []
    for name in names:
        first, *others = (f"{REPORTS}/{folder}/{name}{suffix}" for suffix in suffixes)
        text = str(CAPTIONS / f"{caption or name}.rst")
        files += [report(first, caption=text, category=category), *others]
    return files


def figures(category, *names, caption=None):
    """The files of some figures, which the page is then to embed."""
    FIGURES.extend(f"{REPORTS}/figures/{name}.png" for name in names)
    return shown(category, "figures", (".png", ".pdf"), names, caption)


def tables(category, *names, caption=None):
    return shown(category, "tables", (".csv", ".tex"), names, caption)


def presenter(step):
    return code(f"scripts.report.{step}", "config/published.yaml")


def as_published(measure, networks):
    """Those of the networks that this run scores with the paper's α."""
    key = "katz_times_radius" if measure == "katz" else "pagerank"
    return [
        name
        for name in networks
        if config["alpha"][key] == PUBLISHED["alpha"][key]
        and "collection" in NETWORKS[name]
        and (measure != "katz" or "katz_alpha" not in NETWORKS[name])
    ]


def own_settings(name, **more):
    """An experiment's part of the config, and the tolerance."""
    return as_json(lambda wildcards: config[name] | {"tol": config["tol"]} | dict(wildcards) | more)
