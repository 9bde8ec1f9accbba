import contextlib
import errno
import json
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest
from scipy import stats

import sgroute
from sgroute import InputError, files
from sgroute.sweeps import workers
from support import cli

SCENARIO = """
duration_s = 600
[topology]
file = "links.csv"
[medium]
retries = 0
[[protocol]]
name = "loadng"
[[protocol]]
name = "loadng-ctp"
label = "=tree"
[[traffic]]
interval_s = 5
"""
VARY = {"traffic.bytes": [50, 500]}


@pytest.fixture
def scenario(tmp_path):
    (tmp_path / "links.csv").write_text("src,dst,pdr\nr,a,.9\na,r,.9\na,b,.9\nb,a,.9\n")
    (tmp_path / "study.toml").write_text(SCENARIO)
    return tmp_path / "study.toml"


@pytest.fixture
def sweep(scenario):
    """In threads, which start sooner than processes."""
    with ThreadPoolExecutor(2) as threads:
        yield lambda vary=VARY, **keys: sgroute.sweep(scenario, vary, scheduler=threads, **keys)


def figures(done):
    return done.runs.drop(columns="wall_s")


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_the_table_has_intervals_paired_by_seed(scenario, sweep):
    done = sweep(runs=4)
    direct = sgroute.run(scenario, runs=4, changes={"traffic.bytes": 500})
    plain, tree = ([run["control_packets"] for run in direct[x]] for x in ("loadng", "=tree"))
    summary = done.summary.set_index(["traffic.bytes", "label", "metric"])
    row = summary.loc[500, "=tree", "control_packets"]
    assert (row.runs, row.baseline) == (4, "loadng")
    assert (row.low, row.high) == pytest.approx(stats.ttest_1samp(tree, 0).confidence_interval())
    paired = stats.ttest_rel(tree, plain).confidence_interval()
    assert (row.difference_low, row.difference_high) == pytest.approx(paired)


def test_only_what_is_missing_damaged_or_changed_runs_again(tmp_path, sweep):
    out = tmp_path / "out"
    first = sweep(runs=2, out=out)
    gone, damaged, kept, *_ = sorted((out / "runs").iterdir())
    saved = json.loads(kept.read_text())
    assert (saved["format"], saved["version"]) == (1, sgroute.__version__)
    assert saved["scenario"]["traffic"][0]["bytes"] == saved["varied"]["traffic.bytes"]

    gone.unlink()
    damaged.write_text(damaged.read_text()[:100])
    again = sweep(runs=2, out=out)
    assert again.reused == 6
    pd.testing.assert_frame_equal(figures(again), figures(first))
    assert sweep(runs=3, out=out).reused == 8
    assert sweep(runs=2, out=out, changes={"medium.retries": 1}).reused == 0
    (tmp_path / "links.csv").write_text("src,dst,pdr\nr,a,.9\na,r,.9\na,b,.9\nb,a,.8\n")
    assert sweep(runs=2, out=out).reused == 0
    assert len(pd.read_csv(out / "runs.csv")) == 8


def test_a_mistake_in_any_combination_shows_before_anything_runs(tmp_path, sweep):
    with pytest.raises(InputError, match=r"traffic\[0\]\.bytes"):
        sweep({"traffic.bytes": [50, 0]}, out=tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_one_failed_run_does_not_lose_the_rest(tmp_path, sweep):
    # Only a collection tree lets a node become a root.
    event = {"at_s": 5, "action": "become-root", "node": "b"}
    done = sweep({}, runs=2, changes={"event": event}, out=tmp_path / "out")
    assert done.runs.label.tolist() == ["=tree", "=tree"]
    assert {(f.label, "cannot become a root" in f.reason) for f in done.failures} == {
        ("loadng", True)
    }
    assert pd.read_csv(tmp_path / "out/runs.csv").label.tolist() == ["'=tree", "'=tree"]


def test_a_run_that_kills_its_process_is_singled_out():
    class Fatal:
        def __reduce__(self):
            return os._exit, (1,)

    scenario = sgroute.Scenario(topology={"generator": "line", "nodes": 3}, protocol="loadng")
    tasks = sgroute.sweeps.plan.tasks(scenario, {}, 4, "native")
    tasks[1].varied["fatal"] = Fatal()
    outcomes = {task.seed: outcome for task, outcome in workers.run_all(tasks, 2, None)}
    assert {seed: isinstance(outcome, dict) for seed, outcome in outcomes.items()} == {
        1: True,
        2: False,
        3: True,
        4: True,
    }


def test_a_killed_sweep_resumes(tmp_path, scenario, sweep):
    out = tmp_path / "out"
    arguments = ["sweep", scenario, "--vary", "traffic.bytes=50,500", "--runs", "40", "--out", out]
    process = subprocess.Popen(
        [sys.executable, "-m", "sgroute", *arguments], start_new_session=True
    )
    try:
        wait_until(lambda: len(list(out.glob("runs/*.json"))) >= 3)
    finally:
        os.killpg(process.pid, signal.SIGKILL)
        process.wait()
    survivors = len(list(out.glob("runs/*.json")))
    assert survivors < 160

    finished = cli(*arguments)
    assert finished.status == 0
    assert f" {survivors} runs were there already" in finished.err
    pd.testing.assert_frame_equal(figures(sweep(runs=40, out=out)), figures(sweep(runs=40)))


def test_a_full_disk_leaves_the_old_file_and_no_other(tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    target = tmp_path / "result.json"
    target.write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match=r"No space left on device.*result\.json"):
        files.write_atomically(target, "new")
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [
        ("result.json", "old")
    ]


@pytest.fixture
def cluster(tmp_path_factory):
    """A Dask scheduler and two workers on loopback, in a folder with none of the user's files."""
    folder = tmp_path_factory.mktemp("cluster")
    contact = folder / "scheduler.json"

    def start(*arguments):
        command = [sys.executable, "-m", "dask", *arguments, "--scheduler-file", contact]
        command += ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        return subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL)

    processes = [start("scheduler", "--port", "0")]
    processes += [start("worker", "--nthreads", "1", "--no-nanny") for _ in range(2)]
    try:
        wait_until(lambda: contact.exists() and contact.read_text().strip().endswith("}"))
        yield json.loads(contact.read_text())["address"], processes[1]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_cluster_that_loses_a_worker_gives_the_local_results(
    tmp_path, monkeypatch, sweep, cluster
):
    from distributed import Client

    address, worker = cluster
    with Client(address, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=120)
    monkeypatch.chdir(tmp_path)
    out = tmp_path / "out"
    with ThreadPoolExecutor(1) as thread:
        remote = thread.submit(
            sgroute.sweep, "study.toml", VARY, runs=25, out=out, scheduler=address
        )
        wait_until(lambda: remote.done() or len(list(out.glob("runs/*.json"))) >= 3)
        with contextlib.suppress(ProcessLookupError):
            worker.kill()
        assert not remote.done()
    assert remote.result().failures == []
    pd.testing.assert_frame_equal(figures(remote.result()), figures(sweep(runs=25)))
