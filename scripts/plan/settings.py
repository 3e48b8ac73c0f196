"""A run's settings: the user's config over the run's file over the defaults, checked."""

import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import yaml
from jsonschema import Draft202012Validator, ValidationError
from jsonschema.exceptions import best_match

from enforce_centrality.options.fields import option_fields
from enforce_centrality.options.links import LinkOptions

from .code import ROOT
from .grid import PAPER_SCENARIOS, heatmap_cells, scenarios_of, table_cells
from .study import OBJECTIVES, PLAN_FILES, scenario_file

EXPERIMENTS = (
    "tables",
    "heatmaps",
    "sioux_falls",
    "tsdp",
    "solvers",
    "precision",
    "theory",
    "goals",
)
SOURCES = ("collection", "file", "generator")

# These files of config/ are not runs.
_OTHER_FILES = ("defaults", "networks", "published")
# The sets of keys that each kind of goal may have.
_GOAL_KEYS = {
    **dict.fromkeys(("at_least", "at_most", "exactly"), ("who score", "who times")),
    **dict.fromkeys(("top", "outside_top"), ("who k",)),
    "above": ("who other",),
    "cap": ("score",),
    "floor": ("times",),
    **dict.fromkeys(OBJECTIVES, ("who",)),
}


class BadSetting(ValueError):
    """A setting that stops the run before any job."""

    def __init__(self, key: Iterable[Any], problem: str) -> None:
        super().__init__(f"config key '{'.'.join(map(str, key))}': {problem}")


def load(user: dict[str, Any], check_paths: bool = True) -> dict[str, Any]:
    """The settings of the run that `user` names. An experiment set to null is left out.

    A cluster's jobs do not `check_paths`, since their hosts need not see what other jobs read.
    """
    run = str(user.get("run", "paper"))
    has_file = run not in _OTHER_FILES and run in {path.stem for path in ROOT.glob("config/*.yaml")}
    layers = ["defaults", "networks", run] if has_file else ["defaults", "networks"]
    settings: dict[str, Any] = {}
    for layer in [*(_read(ROOT / "config" / f"{name}.yaml") for name in layers), user]:
        settings = _merged(settings, layer)
    schema = _schema()
    settings = _typed(settings | {"run": run}, schema)
    if error := best_match(Draft202012Validator(schema).iter_errors(settings)):
        raise _explained(error)
    if not settings.keys() & EXPERIMENTS:
        if has_file:
            raise BadSetting(["run"], f"config/{run}.yaml has no experiment, or every one is null")
        problem = f"neither config/{run}.yaml nor a --configfile gives it an experiment"
        raise BadSetting(["run"], f"{run!r} is not paper or demo, and {problem}")
    if (tables := settings.get("tables")) and not (tables.get("taus") or tables.get("betas")):
        raise BadSetting(["tables"], "give taus or betas")
    _check_scenarios(settings)
    if "goals" in settings:
        _check_goals(settings["goals"])
    settings["networks"] = _networks_in_use(settings)
    for key in ("mirror", "cache"):
        if key in settings:
            settings[key] = str(Path(settings[key]).expanduser())
    if check_paths:
        _check_paths(settings)
    return settings


def _schema() -> dict[str, Any]:
    """The schema of the config. A plan has a key for each of the library's options."""
    schema = _read(ROOT / "workflow" / "schemas" / "config.yaml")
    plan = schema["properties"]["goals"]["properties"]["plans"]["additionalProperties"]
    for name, field in option_fields(LinkOptions).items():
        plan["properties"].setdefault(name, schema["$defs"][field.kind.name.lower()])
    return schema


def _check_scenarios(settings: dict[str, Any]) -> None:
    own = settings.setdefault("scenarios", {})
    for name, scenario in own.items():
        if name in PAPER_SCENARIOS:
            raise BadSetting(["scenarios", name], "that is the name of a scenario of the paper")
        own[name] = {key: str(Path(path).expanduser()) for key, path in scenario.items()}
    known = [*PAPER_SCENARIOS, *own]
    for key in ("tables", "heatmaps"):
        for name in scenarios_of(settings[key]) if key in settings else ():
            if name not in known:
                advice = _hint(name, known) or "; add it under 'scenarios'"
                raise BadSetting([key, "scenarios"], f"unknown scenario {name!r}{advice}")
            if name in PAPER_SCENARIOS and "fractions" not in settings[key]:
                raise BadSetting([key], f"give fractions for {name}")


def _check_goals(experiment: dict[str, Any]) -> None:
    if not experiment.keys() & {"wanted", "plans"}:
        raise BadSetting(["goals"], "give wanted, plans or both")
    if "wanted" in experiment and "betas" not in experiment:
        raise BadSetting(["goals"], "give betas for the goals under wanted")
    for name, goal in experiment.get("wanted", {}).items():
        _check_goal(["goals", "wanted", name], goal)
    for name, plan in experiment.get("plans", {}).items():
        for goal in plan["wanted"]:
            _check_goal(["goals", "plans", name, "wanted"], goal)
            if goal["kind"] in OBJECTIVES and not plan.keys() & {
                "budget",
                "per_node",
                "per_target",
            }:
                problem = f"{goal['kind']} needs budget, per_node or per_target"
                raise BadSetting(["goals", "plans", name], problem)
        if "budget" in plan and "cost" not in plan:
            plan["budget"] = _edit_counts(["goals", "plans", name, "budget"], plan["budget"])
        for key in plan.keys() & PLAN_FILES:
            plan[key] = str(Path(plan[key]).expanduser())


def _edit_counts(key: list[str], budget: Any) -> Any:
    if isinstance(budget, list):
        return [_edit_counts(key, value) for value in budget]
    if not budget.is_integer():
        raise BadSetting(key, f"without cost it is a whole number of edits, and not {budget}")
    return int(budget)


def _check_goal(key: list[str], goal: dict[str, Any]) -> None:
    options = [keys.split() for keys in _GOAL_KEYS[goal["kind"]]]
    if goal.keys() - {"kind"} not in map(set, options):
        takes = ", or ".join(map(" and ".join, options))
        raise BadSetting(key, f"{goal['kind']} takes {takes}")


def _check_paths(settings: dict[str, Any]) -> None:
    if "mirror" in settings and not Path(settings["mirror"]).is_dir():
        raise BadSetting(["mirror"], f"{settings['mirror']} is not a folder")
    for name, entry in settings["networks"].items():
        if "file" in entry and not Path(entry["file"]).is_file():
            raise BadSetting(["networks", name, "file"], f"{entry['file']} is not a file")
    for cell in table_cells(settings.get("tables")) + heatmap_cells(settings.get("heatmaps")):
        if scenario := settings["scenarios"].get(cell.scenario):
            file = scenario_file(scenario, cell.measure, cell.network)
            if not Path(file).is_file():
                raise BadSetting(["scenarios", cell.scenario, *scenario], f"{file} is not a file")
    for name, plan in settings.get("goals", {}).get("plans", {}).items():
        for key in PLAN_FILES:
            if key in plan and not Path(plan[key]).is_file():
                raise BadSetting(["goals", "plans", name, key], f"{plan[key]} is not a file")


def _read(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as file:
            # The parser in C, where PyYAML has it, is ten times as fast.
            content = yaml.load(file, getattr(yaml, "CSafeLoader", yaml.SafeLoader)) or {}
    except yaml.YAMLError as error:
        raise BadSetting(["run"], f"its file is not valid YAML: {error}") from None
    if not isinstance(content, dict):
        raise BadSetting(["run"], f"{path} must hold keys and their values")
    return content


def _merged(below: Any, above: Any) -> Any:
    """Mappings merge key by key. All else, lists too, is replaced."""
    if not isinstance(above, dict):
        return above
    merged = dict(below) if isinstance(below, dict) else {}
    for key, value in above.items():
        merged[str(key)] = _merged(merged.get(str(key)), value)
    return merged


def _typed(value: Any, schema: dict[str, Any]) -> Any:
    """Numbers where the schema wants them: YAML reads 1e-3 as text, and so does --config.

    A key set to null goes, unless it is misspelt and has to be reported.
    """
    kind = schema.get("type")
    if kind in (["integer", "array"], ["number", "array"]):
        kind = "array" if isinstance(value, list) else kind[0]
    if kind == "object" and isinstance(value, dict):
        known, other = schema.get("properties", {}), schema["additionalProperties"] or {}
        return {
            key: _typed(item, known.get(key, other))
            for key, item in value.items()
            if item not in (None, "null") or not known.get(key, other)
        }
    if kind == "array" and isinstance(value, list):
        return [_typed(item, schema["items"]) for item in value]
    if kind == "boolean" and isinstance(value, str):
        return {"true": True, "false": False}.get(value.lower(), value)
    if kind in ("number", "integer") and type(value) in (str, int, float):
        with suppress(ValueError):
            number = float(value)
            # NaN passes every bound of a schema; as text it fails on its type.
            if not math.isfinite(number):
                return str(value)
            return int(number) if kind == "integer" and number.is_integer() else number
    return value


def _explained(error: ValidationError) -> BadSetting:
    key = [part for part in error.absolute_path if isinstance(part, str)]
    schema: Any = error.schema
    if error.validator == "additionalProperties":
        given: Any = error.instance
        unknown = next(name for name in given if name not in schema["properties"])
        return BadSetting([*key, unknown], f"no such key{_hint(unknown, schema['properties'])}")
    meaning = f". Expected: {schema['description']}" if "description" in schema else ""
    return BadSetting(key, error.message + meaning)


def _hint(name: str, known: Iterable[str]) -> str:
    nearest = get_close_matches(name, list(known), n=1)
    return f"; did you mean {nearest[0]!r}?" if nearest else ""


def _networks_in_use(settings: dict[str, Any]) -> dict[str, Any]:
    """The manifest's entries that experiments name. "Group/name" adds one, and becomes "name"."""
    manifest, used = dict(settings["networks"]), {}
    for key, given in _mentions(settings):
        name = _short(given)
        if (
            name != given
            and manifest.setdefault(name, {"collection": given}).get("collection") != given
        ):
            raise BadSetting(key, f"{name!r} is another network; name {given} under 'networks'")
        if name not in manifest:
            advice = "; write Group/name for a SuiteSparse matrix, or add it under 'networks'"
            raise BadSetting(key, f"unknown network {name!r}{_hint(name, manifest) or advice}")
        used[name] = _checked_source(name, manifest[name])
    for experiment in (settings[name] for name in EXPERIMENTS if name in settings):
        if "network" in experiment:
            experiment["network"] = _short(experiment["network"])
        else:
            experiment["networks"] = list(dict.fromkeys(map(_short, experiment["networks"])))
    return used


def _mentions(settings: dict[str, Any]) -> Iterator[tuple[list[str], str]]:
    for name in EXPERIMENTS:
        experiment = settings.get(name, {})
        yield from (([name, "networks"], network) for network in experiment.get("networks", ()))
        if "network" in experiment:
            yield [name, "network"], experiment["network"]


def _short(name: str) -> str:
    return name.rpartition("/")[2]


def _checked_source(name: str, entry: dict[str, Any]) -> dict[str, Any]:
    if len(entry.keys() & SOURCES) != 1:
        raise BadSetting(["networks", name], f"give exactly one of {', '.join(SOURCES)}")
    return entry | {"file": str(Path(entry["file"]).expanduser())} if "file" in entry else entry
