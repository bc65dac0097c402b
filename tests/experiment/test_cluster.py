"""Sweeps on a real Dask scheduler and worker processes, all on the loopback interface."""

import os
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from unittest import mock

import nbformat
import probes
import pytest
from probes import notes, python_environment, wait_until
from probes.plugin import METHOD
from probes.program import DRIVER

import wgbench
from wgbench.orderings.registry import ordering
from wgbench.records import _origin as origin
from wgbench.records._store import RecordStore
from wgbench.representation.registry import configuration
from wgbench.reproduce import reproduction
from wgbench.runtime._isolation import CAN_ISOLATE
from wgbench.study._study import Study

distributed = pytest.importorskip("distributed")
ClusterRunner = pytest.importorskip("wgbench.experiment._cluster").ClusterRunner
pytestmark = [
    pytest.mark.xdist_group("cluster"),
    pytest.mark.skipif(not CAN_ISOLATE, reason="the tests tell workers by their child processes"),
]

TINY = "synthetic:nodes=300"
_WORKER = """
import asyncio, sys, distributed, probes
probes.register()
async def serve():
    options = dict(host="127.0.0.1", nthreads=2, dashboard=False, dashboard_address="127.0.0.1:0")
    async with distributed.Worker(sys.argv[1], **options) as worker:
        await worker.finished()
asyncio.run(serve())
"""


class Cluster:
    def __init__(self, client, folder):
        self.client, self.folder = client, folder
        self.address = client.scheduler.address
        self.workers = {}

    def fill(self, count=2):
        """Have this many live workers."""
        self.workers = {pid: run for pid, run in self.workers.items() if run.poll() is None}
        environment = python_environment() | {"TMPDIR": str(self.folder)}
        while len(self.workers) < count:
            command = [sys.executable, "-c", _WORKER, self.address]
            run = subprocess.Popen(command, env=environment, cwd=self.folder)
            self.workers[run.pid] = run
        wait_until(lambda: len(self.client.nthreads()) == count)

    def sweep(self, specs, graphs=TINY, **options):
        options = {"scheduler": self.address, "progress": False, "budget": 0, **options}
        return wgbench.sweep(graphs, specs, **options)


@contextmanager
def own_cluster(folder):
    loopback = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(
            n_workers=0, host="127.0.0.1", dashboard_address=None, scheduler_kwargs=loopback
        ) as scheduler,
        distributed.Client(scheduler, set_as_default=False) as client,
    ):
        cluster = Cluster(client, folder)
        try:
            yield cluster
        finally:
            for run in cluster.workers.values():
                run.kill()
                run.wait()


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cluster")
    with probes.registered(folder / "log"), own_cluster(folder) as cluster:
        yield cluster


@pytest.fixture
def cluster(running):
    running.fill()
    return running


@pytest.fixture
def log(cluster):
    (cluster.folder / "log").write_text("")
    (cluster.folder / "go").unlink(missing_ok=True)
    return cluster.folder / "log"


def test_a_plugin_file_travels_as_its_source(cluster, tmp_path, own_registries):
    file = tmp_path / "mine.py"
    for edition in (1, 2, 1):
        file.write_text(METHOD.replace(": 1", f": {edition}"))
        wgbench.load_plugin(file)
        file.unlink()
        row = cluster.sweep("mine").iloc[0]
        assert row["statistics"] == {"edition": edition} and row["successors_ns"] > 0


def test_workers_get_the_permutation_of_a_users_function(cluster):
    def by_indegree(graph, sign=1):
        return (sign * graph.indegrees()).argsort(kind="stable").argsort()

    def wrong(graph):
        return [0] * graph.num_nodes

    frame = cluster.sweep("bv", orderings=[by_indegree, wrong, "original"])
    graph = wgbench.load(TINY)
    expected = wgbench.compress(wgbench.orderings.permute(graph, by_indegree(graph)), "bv")
    assert frame["space"][0] == expected.space() != frame["space"][2]
    assert frame["ordering"][0] == "by_indegree" and frame["ordering_s"][0] > 0
    assert frame["successors_ns"][0] > 0 and "both node 0 and node 1" in frame["error"][1]


def test_an_external_program_runs_on_the_workers(cluster):
    program = wgbench.External("mine", [sys.executable, "-c", DRIVER, "none"])
    frame = cluster.sweep(["plain", program], passes=2)
    assert frame["bits"][1] == 4000 and frame["successors_ns"].notna().all()
    assert frame["rounds"].nunique() == 1


def test_rows_are_those_of_a_local_sweep_and_are_reused(cluster, small_crawl, tmp_path):
    wgbench.save(wgbench.load(TINY + ",seed=1"), tmp_path / "saved.graph")
    graphs, specs = [TINY, tmp_path / "saved.graph", small_crawl], ["bv", "plain", "bv:window=0"]
    options = {"orderings": ["original", "bfs"], "store": tmp_path / "records"}
    remote = cluster.sweep(specs, graphs, **options)
    local = cluster.sweep(specs, graphs, scheduler=None, reuse=False, **options)
    same = ["graph", "spec", "space", "graph_digest", "code", "cpu", "machine", "error", "reused"]
    assert remote[same].equals(local[same])
    assert cluster.sweep(specs, graphs, scheduler=cluster.client, **options)["reused"].all()
    assert cluster.client.status == "running"


def test_a_machine_runs_one_trial_at_a_time(cluster, log):
    cluster.sweep(["probe:fault=slow", "stranger:fault=slow"], [TINY, TINY + ",seed=1"])
    kinds = [line.split()[0] for line in log.read_text().splitlines()]
    assert kinds == 4 * ["build", "built"]
    assert {int(parent) for _, _, parent, *_ in notes(log, "build")} <= set(cluster.workers)


def test_work_is_shared_and_a_killed_trial_does_not_take_its_worker(cluster, log):
    frame = cluster.sweep(["probe:fault=kill", "probe:fault=share", "probe_variant:fault=share"])
    assert frame["error"].notna().tolist() == [True, False, False]
    assert "lack of memory" in frame["error"][0]
    assert len(notes(log, "work")) == 1
    assert [run.poll() for run in cluster.workers.values()] == [None, None]


def test_a_worker_killed_mid_run_costs_only_the_trial_under_way(cluster, log, tmp_path):
    specs = ["probe", "probe:tag=1", "probe:fault=hold,tag=2", "probe:tag=3"]
    with ThreadPoolExecutor() as pool:
        run = pool.submit(cluster.sweep, specs, wgbench.load(TINY), store=tmp_path)
        try:
            wait_until(lambda: len(notes(log, "build")) == 3)
            wait_until(lambda: len(list(tmp_path.glob("builds/*.json"))) == 2)
            victim = cluster.workers[int(notes(log, "build")[-1][2])]
            victim.kill()
            victim.wait()
            wait_until(lambda: len(notes(log, "build")) == 4)
        finally:
            log.with_name("go").touch()
        frame = run.result(120)
    assert frame["spec"].tolist() == specs
    assert frame["error"].isna().all()
    builds = [(int(tag), int(parent) == victim.pid) for tag, _, parent, *_ in notes(log, "build")]
    assert builds == [(0, True), (1, True), (2, True), (2, False), (3, False)]
    assert len(list(RecordStore(tmp_path))) == 4


def test_builds_travel_to_the_one_worker_that_times_them(cluster, log):
    frame = cluster.sweep(["probe", "stranger"], orderings=["original", "bfs"])
    assert frame["error"].isna().all() and frame["rounds"].nunique() == 1
    assert len(notes(log, "build")) == 4  # none was made again for lack of its file
    assert not list(cluster.folder.rglob("*.wgb"))


def test_rounds_whose_worker_dies_are_run_on_another(cluster, log, monkeypatch):
    def upload_and_kill(runner, topic, cases, address, upload=ClusterRunner._upload):
        upload(runner, topic, cases, address)
        if len(cluster.client.nthreads()) == 2:
            victim = cluster.workers[cluster.client.run(os.getpid, workers=[address])[address]]
            victim.kill()
            victim.wait()

    monkeypatch.setattr(ClusterRunner, "_upload", upload_and_kill)
    assert cluster.sweep(["probe", "stranger"])["successors_ns"].gt(0).all()
    assert len(notes(log, "build")) == 2


def test_an_interrupt_keeps_what_has_arrived_and_stops_the_workers(cluster, log, tmp_path):
    def save_and_interrupt(store, record, file, add=RecordStore.add_build):
        add(store, record, file)
        raise KeyboardInterrupt

    specs = ["probe", "probe:fault=hold,tag=1", "probe:tag=2"]
    try:
        with (
            mock.patch.object(RecordStore, "add_build", save_and_interrupt),
            pytest.raises(KeyboardInterrupt),
        ):
            cluster.sweep(specs, store=tmp_path)
        wait_until(lambda: ["executing"] not in cluster.client.run(probes.task_states).values())
    finally:
        log.with_name("go").touch()
    wait_until(lambda: not any(cluster.client.run(probes.task_states).values()))
    assert "2" not in [tag for tag, *_ in notes(log, "build")]
    assert cluster.sweep(specs, store=tmp_path)["build_reused"].tolist() == [True, False, False]


def test_a_worker_with_other_code_or_data_gives_no_figures(cluster, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(origin, "code_version", lambda _: "edited")
        assert "other code" in cluster.sweep("plain")["error"][0]
    monkeypatch.setattr("wgbench.experiment.sweeps.load", lambda _: wgbench.load(TINY + ",seed=1"))
    assert "does not have this graph" in cluster.sweep("plain")["error"][0]


def test_graphs_by_name_and_in_memory_share_their_rounds(cluster):
    in_memory = wgbench.load("synthetic:nodes=200")
    for graphs in ([TINY, in_memory], [in_memory, TINY]):
        frame = cluster.sweep(["plain", "packed"], graphs)
        assert frame["error"].isna().all() and frame["rounds"].nunique() == 1
        assert frame["successors_nodes"].tolist() == frame["nodes"].tolist()


def test_times_from_different_cpus_are_not_mixed_silently(cluster, tmp_path, monkeypatch):
    monkeypatch.setattr("wgbench.experiment._cases.memory_budget", lambda: 1)  # graphs go apart

    def pretend(cpu):
        from wgbench.records import _origin as origin

        before, origin.machine()["cpu"] = origin.machine()["cpu"], cpu
        return before

    first, second = cluster.client.nthreads()
    real = cluster.client.run(pretend, "other")[first]
    try:
        assert cluster.sweep("plain", store=tmp_path)["cpu"].tolist() == ["other"]
        cluster.client.run(pretend, real)
        assert cluster.sweep("packed", store=tmp_path)["cpu"].tolist() == [real]
        cluster.client.run(pretend, "other", workers=[second])
        frame = cluster.sweep(["plain", "packed"], store=tmp_path)
        assert (frame["cpu"].nunique(), frame["build_cpu"].tolist()) == (1, ["other", real])
        with pytest.warns(UserWarning, match="different CPUs"):
            cluster.client.run(pretend, "other")
            cluster.sweep("plain", TINY + ",seed=1", store=tmp_path)
            cluster.client.run(pretend, real)
            cluster.sweep("plain", TINY + ",seed=2", store=tmp_path)
            cluster.client.run(pretend, "other", workers=[second])
            cluster.sweep("plain", [TINY + ",seed=1", TINY + ",seed=2"], store=tmp_path)
    finally:
        cluster.client.run(pretend, real)
    with pytest.raises(wgbench.Error, match="different CPUs"):
        wgbench.plot.pareto(frame, query="build")


def test_a_method_that_workers_cannot_import_is_timed_here_by_a_study(cluster, log, tmp_path):
    @wgbench.register
    class Local(probes.Probe):
        name = "stranger"

    try:
        assert "cannot import" in cluster.sweep("stranger")["error"][0]
        rows = Study(TINY, tmp_path, scheduler=cluster.address).sweep(["probe", "stranger"])
    finally:
        probes.register()
    assert len(rows) == 2
    assert not {int(parent) for _, _, parent, *_ in notes(log, "build")} & set(cluster.workers)


def test_reproduce_hands_the_scheduler_to_the_notebooks(cluster, log, tmp_path, monkeypatch):
    code = (
        "import probes; probes.register()\n"
        "from wgbench.study._study import Study\n"
        "Study(datasets, output, full).sweep(['probe', 'probe:fault=raise'])"
    )
    cells = [nbformat.v4.new_code_cell(metadata={"tags": ["parameters"]})]
    notebook = nbformat.v4.new_notebook(cells=[*cells, nbformat.v4.new_code_cell(code)])
    notebook.metadata["language_info"] = {"name": "python"}
    nbformat.write(notebook, tmp_path / "01-probe.ipynb")
    monkeypatch.setattr(reproduction, "notebook_folder", lambda: tmp_path)
    monkeypatch.setenv("PYTHONPATH", python_environment()["PYTHONPATH"])
    failures = reproduction.reproduce([TINY], tmp_path / "out", scheduler=cluster.address)
    assert failures == [f"failed: probe:fault=raise on {TINY}: ZeroDivisionError: two lines"]
    (worker,) = {int(parent) for _, _, parent, *_ in notes(log, "build")}
    assert worker in cluster.workers


def test_a_scheduler_lost_mid_run_leaves_the_rows_so_far(log, tmp_path):
    with own_cluster(log.parent) as doomed, ThreadPoolExecutor() as pool:
        doomed.fill(1)
        run = pool.submit(doomed.sweep, ["probe", "probe:fault=hold"], store=tmp_path)
        try:
            wait_until(lambda: list(tmp_path.glob("builds/*.json")))
        finally:
            doomed.client.shutdown()
        assert run.result(120)["error"].notna().tolist() == [False, True]


def test_a_scheduler_that_does_not_answer_is_one_error():
    import dask

    with socket.socket() as silent, dask.config.set({"distributed.comm.timeouts.connect": "0.3s"}):
        silent.bind(("127.0.0.1", 0))  # ours, and not listening
        with pytest.raises(wgbench.Error, match="cannot reach the scheduler"):
            wgbench.sweep(TINY, "plain", scheduler=f"127.0.0.1:{silent.getsockname()[1]}")
    with pytest.raises(wgbench.Error, match="expected a scheduler's address"):
        wgbench.sweep(TINY, "plain", scheduler="")


def test_dask_is_needed_only_with_a_scheduler():
    script = (
        "import sys; sys.modules.update(dask=None, distributed=None, filelock=None);"
        "from wgbench.cli import main;"
        f"import wgbench; assert wgbench.sweep({TINY!r}, 'plain', progress=False).bits[0];"
        f"sys.exit(main(['bench', {TINY!r}, 'plain', '--scheduler', '']))"
    )
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert run.stderr == "wgbench: a scheduler needs Dask: pip install 'wgbench[cluster]'\n"


def test_the_released_runner_still_works_on_a_cluster(cluster):
    from wgbench.experiment import cluster as released
    from wgbench.experiment.rounds import Protocol
    from wgbench.experiment.runners import Job

    results = {}
    runner = released.ClusterRunner(cluster.client, Protocol(budget=0), True)
    job = Job(configuration("plain"), results.update)
    runner.run(TINY, wgbench.load(TINY), ordering("original"), [job])
    assert results["bits"] > 0 < results["successors_ns"]
