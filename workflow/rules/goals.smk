# Goals met by locally smallest changes of weights, with one job for each network, goal and β, and
# by plans of whole links, with one job for each network and plan.

from scripts.plan.grid import spell

GOALS = config["goals"]
REACHED = f"{RECORDS}/goals/{{measure}}/{{network}}/{{goal}}/beta{{beta}}.json"
PLANNED = f"{RECORDS}/plans/{{measure}}/{{network}}/{{plan}}.json"
WANTED = GOALS.get("wanted", {})
PLANS = GOALS.get("plans", {})
HAS_RANKS = any(goal["kind"] == "top" for goal in WANTED.values())


rule reach_goal:
    input:
        keep_going,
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
        settings=as_json(goal_settings),
    shell:
        "{params.launch} scripts.experiments.goals --matrix {input.matrix:q}"
        " --baseline {input.baseline:q} --settings {params.settings:q}"
        " --delta {output.delta:q} --output {output.record:q} &> {log:q}"


rule relink_plan:
    input:
        keep_going,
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
        settings=as_json(plan_settings),
    shell:
        "{params.launch} scripts.experiments.plans --matrix {input.matrix:q}"
        " --baseline {input.baseline:q} --settings {params.settings:q}"
        " --delta {output.delta:q} --output {output.record:q} &> {log:q}"


rule goals:
    input:
        expand(
            REACHED,
            measure=GOALS["measure"],
            network=GOALS["networks"],
            beta=list(dict.fromkeys(map(spell, GOALS.get("betas", ())))),
            goal=list(WANTED),
        ),
        expand(PLANNED, measure=GOALS["measure"], network=GOALS["networks"], plan=list(PLANS)),
    output:
        tables("Goals", *["goals"] * bool(WANTED), *["plans"] * bool(PLANS)),
        figures("Goals", *["goal_ranks"] * HAS_RANKS, *["plan_scores"] * bool(PLANS)),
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
        settings=as_json({"ranks": HAS_RANKS}),
    shell:
        present("goals")
