# Locally smallest changes that meet a goal, one job for each network, goal and β.

from scripts.plan.grid import spell

GOALS = config["goals"]
REACHED = f"{RECORDS}/goals/{{measure}}/{{network}}/{{goal}}/beta{{beta}}.json"
HAS_RANKS = any(goal["kind"] == "top" for goal in GOALS["wanted"].values())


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
        goal=one_of(GOALS["wanted"]),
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


rule goals:
    input:
        expand(
            REACHED,
            measure=GOALS["measure"],
            network=GOALS["networks"],
            beta=list(dict.fromkeys(map(spell, GOALS["betas"]))),
            goal=list(GOALS["wanted"]),
        ),
    output:
        tables("Goals", "goals"),
        figures("Goals", *["goal_ranks"] * HAS_RANKS),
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
