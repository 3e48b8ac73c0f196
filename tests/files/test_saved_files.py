"""Small files as people save them, each written after one that was misread or refused."""

import json
from pathlib import Path

import pandas as pd
import pytest

from enforce_centrality import InputError, read_network, verify

SAVED = Path(__file__).with_name("saved")
EXPECTED = json.loads((SAVED / "expected.json").read_text())
SCORES = "scores site.csv --measure pagerank"
# These have the right results of a reader that takes the file, where ours refuses or warns.
NOT_READ = "totals_as_node", "two_level_matrix", "list_in_cell"


@pytest.fixture(autouse=True)
def among_the_files(monkeypatch):
    monkeypatch.chdir(SAVED)


def scores(printed):
    rows = [line.split(",") for line in printed.out.splitlines()[1:]]
    return {node: float(score) for node, score, _ in rows}


@pytest.mark.parametrize("name", [name for name in EXPECTED if name not in NOT_READ])
def test_the_right_result(run, arcs, tmp_path, name):
    ((kind, right),) = ((key, it) for key, it in EXPECTED[name].items() if key != "command")
    command = EXPECTED[name]["command"].removeprefix("enforce-centrality ")
    printed = run(command.replace("OUT", str(tmp_path)))
    if kind == "scores":
        assert scores(printed) == pytest.approx(right, abs=1e-9)
    elif kind == "edges":
        assert arcs(read_network(command.split()[1])) == {tuple(edge): 1 for edge in right}
    elif kind == "edges_added":
        assert sorted([edit.source, edit.target] for edit in verify(tmp_path).edits) == right
    elif kind == "group_score":
        assert verify(tmp_path).goals[0].score_before == pytest.approx(right, abs=1e-8)
    else:
        assert {node: verify(tmp_path).scores[node] for node in right} == pytest.approx(right)


def test_an_analytics_export_gets_a_list_of_its_columns(run):
    error = run(f"{SCORES} --teleport traffic.csv", 2).err
    assert "['Top pages', 'Clicks', 'Impressions', 'CTR', 'Position']" in error
    assert "traffic.csv:Clicks, traffic.csv:Impressions, traffic.csv:CTR or" in error


@pytest.mark.parametrize(("file", "column"), [("pages.csv", "category"), ("nodes.csv", "kind")])
def test_the_groups_are_not_the_second_column(run, tmp_path, file, column):
    goal = "--at-least group:tea=0.5x"
    notes = run(f"reach site.csv --measure pagerank --groups {file} {goal} --out {tmp_path}").err
    assert f"groups from {column!r}" in notes
    assert verify(tmp_path).goals[0].score_before == pytest.approx(0.35391696)


def test_the_note_names_the_column_and_the_others(run, tmp_path):
    notes = run(f"pagerank site.csv --target wish.csv --out {tmp_path}").err
    assert "scores from 'score'; for another column, give wish.csv:rank or 'wish.csv:new s" in notes
    notes = run(f"{SCORES} --teleport values.csv").err
    assert "weights from 'depth'; for another column, give values.csv:share" in notes


def test_skipped_rows_are_counted(run, tmp_path):
    assert (
        "retired-page/', so 1 row was skipped" in run(f"{SCORES} --teleport traffic_extra.csv").err
    )
    plan = "--editable ideas.csv --maximize https://tea.example/pots/ --budget 2"
    notes = run(f"relink site.csv --measure pagerank {plan} --out {tmp_path}").err
    assert "not-crawled/', so 1 row was skipped" in notes
    error = run(f"katz site.csv --target traffic_extra.csv --out {tmp_path}/target", 2).err
    assert "line 6: unknown node" in error


@pytest.mark.parametrize("file", ["crawl_redirect.csv", "crawl_outside.csv"])
def test_a_crawl_suggests_site_first(run, file):
    command = f"scores {file} --measure pagerank"
    for flags in ("", "--where Type=Hyperlink"):
        error = run(f"{command} {flags}", 2).err
        assert error[error.index(" --") :].startswith(" --site")
    assert "give --site" in run(f"{command} --where Type=Hyperlink --simple").err
    assert len(scores(run(f"{command} --site"))) == 6


@pytest.mark.parametrize("name", ["Total", "World", "W00"])
@pytest.mark.parametrize("way", ["into", "out of"])
def test_a_total_among_the_flows_gets_a_warning(read, name, way):
    flows = pd.read_csv("flows_total.csv").replace("Total", name)
    if way == "out of":
        flows = flows.rename(columns={"origin": "destination", "destination": "origin"})
    read(flows.to_csv(index=False))
    assert f"the flows {way} {name!r} seem to be the sums" in read.notes
    read(flows[(flows != name).all(axis=1)].to_csv(index=False))
    assert not read.notes


@pytest.mark.parametrize("suffix", ["txt", "csv", "xlsx"])
def test_a_matrix_with_two_rows_of_labels_is_refused(tmp_path, suffix):
    path = Path("io_table.txt")
    if suffix != "txt":
        table = pd.read_csv(path, sep="\t", header=[0, 1], index_col=[0, 1])
        path = tmp_path / f"table.{suffix}"
        (table.to_csv if suffix == "csv" else table.to_excel)(path)
    with pytest.raises(InputError, match=r"lines 1 to 2: .* 2 rows of labels, \['AA'.*\['farm'"):
        read_network(path)


@pytest.mark.parametrize("mark", [",", "@@", "; ", " ", "|", "\n"])
@pytest.mark.parametrize("site", [False, True])
def test_cells_of_several_addresses_are_refused(read, mark, site):
    links = pd.read_csv("lists.csv")
    links["target"] = links["target"].str.replace(",", mark)
    with pytest.raises(InputError, match="holds several addresses"):
        read(links.to_csv(index=False), site=site)


def test_an_address_inside_another_is_one_node(read):
    inner = (
        "https://old.example/web/https://a.example/",
        "https://a.example/go?to=https://b.example",
    )
    assert len(read("source,target\n" + "".join(f"https://a.example/,{it}\n" for it in inner))) == 2
    assert not read.notes


def test_twin_addresses_are_named():
    (note,) = read_network("twins.csv", site=False).notes
    assert "'https://tea.example/pots/' and 'https://tea.example/pots'" in note
    assert "'https://tea.example/green/' and 'https://tea.example/green/#brewing'" in note


def test_json_lines_are_a_table_and_are_written_back(run, read, arcs, tmp_path):
    lines = '{"to": 2, "from": 1, "weight": 3}\n\n{"from": 2, "to": "é", "weight": 1, "x": [1]}\n'
    assert read(lines, "links.txt") == {("1", "2"): 3, ("2", "é"): 1}
    assert read(lines.splitlines()[0], "one.jsonl") == {("1", "2"): 3}
    with pytest.raises(InputError, match=r"line 4: .* is not a whole JSON object"):
        read(lines + '{"from": 1', "links.txt")
    run(f"pagerank links.jl --scale https://tea.example/=0.9 --out {tmp_path}/out")
    stored = (read_network(tmp_path / "out" / name) for name in ("network.jl", "network.csv"))
    assert arcs(next(stored)) == arcs(next(stored))


def test_pajek_labels_with_and_without_escapes(read):
    assert read_network("escaped.net").labels == ('say "hi" now', r"C:\x", '12" disk')
    edges = read('*Vertices 2\n1 "\\\\host\\share"\n2 "C:\\"\n*Arcs\n1 2\n', "plain.net")
    assert edges == {(r"\\host\share", "C:\\"): 1}
