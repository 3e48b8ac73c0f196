"""Downloads, with the real ssgetpy, from a server on loopback that imitates the collection."""

import threading
from collections import Counter
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import h5py
import networkx as nx
import numpy as np
import pytest
from scipy.sparse import csr_array

from enforce_centrality import InputError
from scripts.download import transfer
from scripts.download.collection import fingerprint, read_problem
from scripts.steps.fetch import fetch
from tests.workflow.harness import FOUR_CELLS, save_problem

INDEX = "/files/ssstats.csv"
UK = "/mat/DIMACS10/uk.mat"
# More near namesakes than the ten that ssgetpy returns by default, and all ahead of the real ones.
DECOYS = [f"DIMACS10/{stem}{i}" for stem in ("data_", "uk-") for i in range(12)] + ["Other/uk"]
GRAPHS = {"DIMACS10/uk": nx.wheel_graph(20), "DIMACS10/data": nx.lollipop_graph(5, 4)}


def matrix_of(name):
    return csr_array(nx.to_numpy_array(GRAPHS[name]))


def source(name="DIMACS10/uk"):
    return {"collection": name, "fingerprint": fingerprint(matrix_of(name))}


class Handler(BaseHTTPRequestHandler):
    def do_HEAD(self):
        self.answer(self.server.refusal or 200, b"")

    def do_GET(self):
        server = self.server
        server.requests[self.path] += 1
        faults = server.faults.get(self.path)
        fault = faults.pop(0) if faults else None
        body = server.files.get(self.path)
        if body is None or isinstance(fault, int):
            self.answer(fault or 404, b"<html>Sorry</html>")
        elif fault == "html":
            self.answer(200, b"<!doctype html>\n<html>\n<p>Down for maintenance</p>\n" * 9)
        elif fault == "silence":
            server.closing.wait(60)
        elif fault in ("cut", "cut without length", "stall"):
            self.answer(200, body, sent=len(body) // 2, length=fault != "cut without length")
            if fault == "stall":
                server.closing.wait(60)
        else:
            self.answer(200, body)

    def answer(self, status, body, sent=None, length=True):
        self.send_response(status)
        if length:
            self.send_header("Content-Length", len(body))
        self.end_headers()
        self.wfile.write(body[:sent])

    def log_message(self, *_):
        pass


class Redirect(BaseHTTPRequestHandler):
    """The collection's site, which sends each request for a file on to a second host."""

    def do_GET(self):
        self.send_response(200 if self.path == "/" else 301)
        self.send_header("Location", self.server.files_at + self.path)
        self.send_header("Content-Length", 0)
        self.end_headers()

    do_HEAD = do_GET
    log_message = Handler.log_message


@pytest.fixture
def server(tmp_path, monkeypatch):
    monkeypatch.setattr(transfer, "_FIRST_PAUSE", 0)
    names = [*DECOYS, *GRAPHS]
    rows = [f"{name.replace('/', ',')},9,9,9,1,1,0,0,1,1,undirected graph,9" for name in names]
    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    server.files = {INDEX: "\n".join([str(len(rows)), "08-Oct-2020 17:09:58", *rows]).encode()}
    for name, graph in GRAPHS.items():
        server.files[f"/mat/{name}.mat"] = save_problem(tmp_path / "host", name, graph).read_bytes()
    server.faults, server.requests, server.closing = {}, Counter(), threading.Event()
    server.site, server.refusal = ThreadingHTTPServer(("127.0.0.1", 0), Redirect), None
    server.site.files_at = f"http://127.0.0.1:{server.server_port}"
    server.url = f"http://127.0.0.1:{server.site.server_port}"
    for host in (server, server.site):
        threading.Thread(target=host.serve_forever, args=[0.01]).start()
    yield server
    server.closing.set()
    for host in (server, server.site):
        host.shutdown()
        host.server_close()


@pytest.fixture
def get(server, tmp_path):
    def get(entry, timeout=30, mirror=None):
        download = {"collection": server.url, "timeout": timeout, "attempts": 3}
        return fetch(entry, tmp_path / "cache", download, mirror).matrix.toarray()

    get.cached = lambda: [path.name for path in (tmp_path / "cache").rglob("*") if path.is_file()]
    return get


@pytest.mark.parametrize("name", GRAPHS)
def test_the_exact_name_is_downloaded_once(server, get, name, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    for _ in range(2):
        assert np.array_equal(get(source(name)), matrix_of(name).toarray())
    assert server.requests == {INDEX: 1, f"/mat/{name}.mat": 1}
    assert not (tmp_path / "home").exists()


@pytest.mark.parametrize("path", [INDEX, UK])
@pytest.mark.parametrize("fault", [500, 429, "cut", "cut without length", "html"])
def test_a_passing_fault_is_retried(server, get, path, fault):
    server.faults[path] = [fault]
    assert np.array_equal(get(source()), matrix_of("DIMACS10/uk").toarray())
    assert server.requests[path] == 2
    assert get.cached() == ["uk.mat"]


@pytest.mark.parametrize(
    ("path", "fault", "cause", "attempts"),
    [
        (UK, 404, "HTTP status 404", 1),
        (UK, 503, "HTTP status 503", 3),
        (UK, "cut", "the transfer was cut", 3),
        (UK, "html", "not a whole MAT file", 3),
        (UK, "stall", "timed out", 3),
        (INDEX, "silence", "timed out", 3),
        (INDEX, "html", "not the collection's whole index", 3),
    ],
)
def test_a_lasting_fault_is_named_and_caches_nothing(server, get, path, fault, cause, attempts):
    server.faults[path] = [fault] * 10
    with pytest.raises(transfer.DownloadError, match=f"{path}: .*{cause}"):
        get(source(), timeout=0.5 if cause == "timed out" else 30)
    assert server.requests[path] == attempts
    assert not get.cached()


@pytest.mark.parametrize(
    ("entry", "cause"),
    [(source(), "the fingerprint is"), ({"collection": "DIMACS10/uk"}, "holds DIMACS10/data")],
)
def test_the_wrong_matrix_is_refused(server, get, entry, cause):
    server.files[UK] = server.files["/mat/DIMACS10/data.mat"]
    with pytest.raises(InputError, match=f"{UK}: .*{cause}"):
        get(entry)
    assert not get.cached()


def test_a_matrix_in_another_group_is_suggested(get):
    with pytest.raises(
        InputError, match="no matrix data in the group HB; did you mean DIMACS10/data"
    ):
        get({"collection": "HB/data"})


def test_a_matrix_with_its_own_address_needs_no_index(server, get):
    assert get(source() | {"collection": "TNTP/roads", "url": server.url + UK}).shape == (20, 20)
    assert server.requests == {UK: 1}


def test_a_damaged_cache_is_mended(server, get, tmp_path):
    get(source())
    cached = tmp_path / "cache/DIMACS10/uk.mat"
    cached.write_bytes(server.files[UK][:300])
    get(source())
    assert cached.read_bytes() == server.files[UK]


def test_a_mirror_is_checked_and_never_falls_back_on_the_network(server, get, tmp_path):
    save_problem(tmp_path / "mirror", "DIMACS10/uk", nx.wheel_graph(21))
    with pytest.raises(InputError, match=r"mirror/DIMACS10/uk\.mat: it is not DIMACS10/uk"):
        get(source(), mirror=tmp_path / "mirror")
    with pytest.raises(InputError, match=r"the mirror has no file .*DIMACS10/data\.mat"):
        get(source("DIMACS10/data"), mirror=tmp_path / "mirror")
    assert not server.requests


def test_the_format_of_the_largest_matrices_is_read(tmp_path):
    path, matrix = tmp_path / "large.mat", csr_array([[0, 2.0, 0], [0, 0, 3], [4, 5, 0]]).tocsc()
    with h5py.File(path, "w", userblock_size=512) as file:
        file["Problem/name"] = np.array([[ord(letter)] for letter in "Test/large"], dtype="u2")
        file["Problem/name"].attrs["MATLAB_class"] = np.bytes_("char")
        file["Problem/A/data"] = matrix.data
        file["Problem/A/ir"] = matrix.indices.astype("u8")
        file["Problem/A/jc"] = matrix.indptr.astype("u8")
        file["Problem/A"].attrs["MATLAB_sparse"] = np.uint64(3)
    with path.open("rb+") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")
    read = read_problem(path, {"collection": "Test/large"}).matrix
    assert np.array_equal(read.toarray(), matrix.toarray())


def test_any_name_joins_the_grid_and_runs_share_the_cache(server, project):
    grid = FOUR_CELLS | {"networks": ["Other/uk"], "measures": ["katz"], "taus": [0]}
    file = save_problem(project / "host", "Other/uk", nx.wheel_graph(30))
    server.files["/mat/Other/uk.mat"] = file.read_bytes()
    # The manifest's own uk is another matrix.
    project.configure(tables=grid, networks={"uk": None}, download={"collection": server.url})
    project.run("cells")
    assert [(row["network"], row["nodes"]) for row in project.rows()] == [("uk", "30")]

    project.configure(tables=grid, networks={"uk": None}, mirror="host", cache="elsewhere")
    project.edit("solver/enforce_centrality/qp/ipm.py")
    assert project.due("cells") == {"solve": 1, "cells": 1}

    project.configure(run="offline", tables=grid, networks={"uk": None})
    project.run("results/offline/networks/uk.npz")
    assert server.requests == {INDEX: 1, "/mat/Other/uk.mat": 1}


def test_a_second_host_out_of_reach_stops_the_run_at_once_and_is_named(server, project):
    server.site.files_at = "http://127.0.0.1:1"
    project.configure(tables=FOUR_CELLS | {"networks": ["uk"]}, download={"collection": server.url})
    printed = project.run(succeeds=False)
    assert printed.count("at http://127.0.0.1:1, to which it redirects") == 1
    assert "http_proxy" in printed
    assert not (project / "logs").exists()


@pytest.mark.parametrize("status", [403, 407, 502])
def test_a_proxy_that_turns_the_second_host_away_is_no_answer(server, status):
    server.refusal, server.faults[INDEX] = status, [status]
    with pytest.raises(transfer.DownloadError, match=f"{status} at {server.site.files_at}, to"):
        transfer.probe(server.url + INDEX, 5)
    # Now only HEAD is refused, and a download would go through.
    transfer.probe(server.url + INDEX, 5)


def test_with_no_network_the_paper_stops_before_any_job_and_names_both_ways_on(project):
    project.configure(run="paper", networks={"SiouxFalls": {"url": "http://127.0.0.1:1/roads.mat"}})
    printed = project.run(succeeds=False)
    for advice in ("cannot reach http://127.0.0.1:1", "MIRROR=DIR", "make demo"):
        assert printed.count(advice) == 1
    assert "Traceback" not in printed
    assert not (project / "logs").exists()
    assert not list((project / ".snakemake/locks").glob("*"))
