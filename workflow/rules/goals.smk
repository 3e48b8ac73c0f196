# Goals met by locally smallest changes of weights, with one job for each network, goal and β, and
# by plans of whole links, with one job for each network, plan and value of a listed limit.

from scripts.plan.grid import spell
from scripts.plan.study import files_of, plan_jobs

GOALS = config["goals"]
REACHED = f"{RECORDS}/goals/{{measure}}/{{network}}/{{goal}}/beta{{beta}}.json"
PLANNED = f"{RECORDS}/plans/{{measure}}/{{network}}/{{plan}}.json"
WANTED = GOALS.get("wanted", {})
PLANS = plan_jobs(GOALS.get("plans", {}))
GOAL_TABLES = [name for name, jobs in {"goals": WANTED, "plans": PLANS}.items() if jobs]
GOAL_FIGURES = []
if any(goal["kind"] == "top" for goal in WANTED.values()):
    GOAL_FIGURES.append("goal_ranks")
if PLANS:
    GOAL_FIGURES.append("plan_scores")
if any(job["swept"] for job in PLANS.values()):
    GOAL_FIGURES.append("plan_sweeps")


def goal_files(wildcards):
    return files_of(WANTED[wildcards.goal])


def plan_files(wildcards):
    return files_of(PLANS[wildcards.plan]["request"])


rule reach_goal:
    input:
        keep_going,
        network_file,
        lambda wildcards: users_files(goal_files(wildcards)),
        matrix=MATRIX,
        baseline=BASELINE,
    output:
        record=REACHED,
        delta=REACHED.removesuffix(".json") + ".npz",
    log:
        log_of(REACHED),
    wildcard_constraints:
        goal=one_of(WANTED),
        beta="[0-9][0-9.e-]*",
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
        code=code("scripts.experiments.goals"),
        source=network_source,
        content=lambda wildcards: list(map(content, goal_files(wildcards))),
        settings=as_json(goal_settings),
    shell:
        "{params.launch} scripts.experiments.goals --matrix {input.matrix:q} --source {params.source:q}"
        " --baseline {input.baseline:q} --settings {params.settings:q}"
        " --delta {output.delta:q} --output {output.record:q} &> {log:q}"


rule relink_plan:
    input:
        keep_going,
        network_file,
        lambda wildcards: users_files(plan_files(wildcards)),
        matrix=MATRIX,
        baseline=BASELINE,
    output:
        record=PLANNED,
        delta=PLANNED.removesuffix(".json") + ".npz",
    log:
        log_of(PLANNED),
    wildcard_constraints:
        plan=one_of(PLANS),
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
        code=code("scripts.experiments.plans"),
        source=network_source,
        content=lambda wildcards: list(map(content, plan_files(wildcards))),
        settings=as_json(lambda wildcards: dict(wildcards) | PLANS[wildcards.plan]),
    shell:
        "{params.launch} scripts.experiments.plans --matrix {input.matrix:q} --source {params.source:q}"
        " --baseline {input.baseline:q} --settings {params.settings:q}"
        " --delta {output.delta:q} --output {output.record:q} &> {log:q}"


rule goals:
    input:
        computed(
            expand(
                REACHED,
                measure=GOALS["measure"],
                network=GOALS["networks"],
                beta=list(dict.fromkeys(map(spell, GOALS.get("betas", ())))),
                goal=list(WANTED),
            )
        ),
        computed(
            expand(PLANNED, measure=GOALS["measure"], network=GOALS["networks"], plan=list(PLANS))
        ),
    output:
        tables("Goals", *GOAL_TABLES),
        figures("Goals", *GOAL_FIGURES),
        section=section("goals"),
    log:
        log_of(SECTION.format("goals")),
    localrule: True
    conda:
        CONDA
    params:
        launch=launch,
        code=presenter("goals"),
        folder=reports_folder,
        settings=as_json({"figures": GOAL_FIGURES}),
    shell:
        present("goals")
