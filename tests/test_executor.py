"""Work gives the same results wherever it is done, and survives being interrupted."""

import os
import socket
import subprocess
import sys
import time

import pytest

import fitting
from fitting.support import files
from fitting.support.checkpoint import Checkpoint
from fitting.support.executor import Executor
from tests.support import RELAPSE_COUNTS, model

STUDY = fitting.synthesize(campuses=7).to_frame()
OWN = model(
    '[compartments];D = 40;[parameters];k = 0.3;top = 400;[flows];up = "-> D: k * D";'
    'down = "D -> : k * D^2 / top"'
)
JOBS = {
    "fit": lambda **executor: fitting.fit_wetness(STUDY, **executor),
    "evaluate": lambda **executor: fitting.evaluate(STUDY[:8], change_year=3, **executor),
    "calibrate": lambda **executor: fitting.calibrate(
        STUDY, folds=2, bootstrap=3, seed=4, **executor
    ),
    "estimate": lambda **executor: fitting.estimate(
        OWN, RELAPSE_COUNTS, "k,top", starts=4, bootstrap=21, seed=4, **executor
    ),
    "gillespie": lambda **executor: fitting.simulate(
        OWN, 5, engine="gillespie", runs=33, **executor
    ),
    "network": lambda **executor: fitting.simulate(
        "relapse_network", 9, engine="network", runs=5, sweep="rewire=0,0.5", **executor
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("job", JOBS)
def test_local_workers_give_the_serial_result(job):
    assert JOBS[job]().to_dict() == JOBS[job](workers=2).to_dict()


def test_the_first_fault_is_the_one_raised():
    def work(number):
        time.sleep(0.3 * (number == 3))
        if number >= 3:
            raise fitting.ComputationError(f"at {number}")

    with pytest.raises(fitting.ComputationError, match="at 3"):
        list(Executor(workers=2).each("Trying", work, range(9)))


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """A scheduler and two workers, each a process with its own folder and an empty cache."""
    from distributed import Client, LocalCluster

    scheduler = LocalCluster(
        n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0", scheduler_port=0
    )
    workers = {}
    for name in ("first", "second"):
        folder = tmp_path_factory.mktemp(name)
        command = [sys.executable, "-m", "distributed.cli.dask_worker", scheduler.scheduler_address]
        command += ["--no-nanny", "--no-dashboard", "--nthreads=1", "--host=127.0.0.1"]
        workers[folder] = subprocess.Popen(
            command, cwd=folder, env={**os.environ, "CAMPUSFIT_CACHE": str(folder / "cache")},
            stderr=subprocess.DEVNULL,
        )  # fmt: skip
    try:
        with Client(scheduler, set_as_default=False) as client:
            client.wait_for_workers(2, 60)
        yield scheduler.scheduler_address, workers
    finally:
        for worker in workers.values():
            worker.kill()
            worker.wait()
        scheduler.close()


@pytest.mark.slow
def test_a_cluster_gives_the_serial_results_even_if_a_worker_is_killed(cluster):
    address, workers = cluster
    for job in ("estimate", "gillespie", "calibrate"):
        assert JOBS[job](cluster=address).to_dict() == JOBS[job]().to_dict()
    assert all(list(folder.glob("cache/*.seal")) for folder in workers)

    victim, study = next(iter(workers.values())), fitting.synthesize(campuses=32).to_frame()
    survived = fitting.fit_wetness(study, cluster=address, progress=lambda *_: victim.kill())
    assert victim.poll() is not None
    assert survived.to_dict() == fitting.fit_wetness(study).to_dict()


@pytest.mark.slow
def test_a_cluster_that_loses_its_last_worker_says_so_and_gives_up(monkeypatch, caplog):
    from distributed import LocalCluster

    monkeypatch.setattr("fitting.support.cluster._LOST_WORKER_SECONDS", 1)
    local = {"host": "tcp://127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_port": 0}
    with LocalCluster(n_workers=1, threads_per_worker=1, processes=False, **local) as own:
        executor = Executor(cluster=own.scheduler_address, progress=lambda *_: own.scale(0))
        with pytest.raises(fitting.ComputationError, match=r"lost its last worker.* in 1 second"):
            list(executor.each("Sleeping", time.sleep, [0] + [1] * 7))
    assert "has no workers. Waiting 1 second" in caplog.text


def test_a_scheduler_that_does_not_answer_is_named(monkeypatch):
    monkeypatch.setattr("fitting.support.cluster._CONNECT_SECONDS", 1)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unused.getsockname()[1]}"
        with pytest.raises(fitting.InputError, match=f'no Dask scheduler answered at "{address}"'):
            fitting.fit_wetness(STUDY, cluster=address)


@pytest.mark.parametrize(("job", "stop_at", "count"), [("calibrate", 2, 3), ("estimate", 9, 21)])
def test_an_interrupted_bootstrap_resumes(job, stop_at, count, monkeypatch, tmp_path):
    whole, seen = JOBS[job]().to_dict(), []
    monkeypatch.setenv("CAMPUSFIT_CACHE", str(tmp_path))

    def interrupt(stage, done, total):
        if "ootstrap" in stage and done == stop_at:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        JOBS[job](progress=interrupt)
    (left,) = (files.cache_folder() / "unfinished").glob("*")
    with left.open("a") as file:
        file.write('\n{"format_version": 1, "draw": 9')  # as if the power had failed
    assert JOBS[job](progress=lambda *step: seen.append(step)).to_dict() == whole
    drawn = [done for stage, done, _ in seen if "ootstrap" in stage]
    assert drawn == list(range(stop_at + 1, count + 1))
    assert not left.exists()


def test_a_bootstrap_that_cannot_be_saved_says_so_once_and_goes_on(monkeypatch, write, caplog):
    monkeypatch.setenv("CAMPUSFIT_CACHE", str(write("", "file") / "cache"))
    assert Executor().for_job("a").draws("Drawing", str, 3) == ["0", "1", "2"]
    assert caplog.text.count("The draws cannot be saved") == 1


def test_other_data_do_not_resume_a_bootstrap():
    first, second = (Executor().for_job(checksum) for checksum in "ab")
    Checkpoint(first.job).add(0, "kept")
    assert second.draws("Drawing", str, 2) == ["0", "1"]
    assert first.draws("Drawing", str, 2) == ["kept", "1"]
