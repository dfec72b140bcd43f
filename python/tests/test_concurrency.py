"""The crowd's solve would take minutes, so each of these ends only if its mechanism works."""

import multiprocessing
import pickle
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from mapf_cbs import Solver, solve, validate

CANCELLED = "the solve was cancelled"


@pytest.mark.parametrize("threads", [1, 2])
def test_progress_comes_on_the_calling_thread_and_can_cancel(threads, crowd):
    costs = []

    def watch(progress):
        assert threading.current_thread() is threading.main_thread()
        if progress.paths is not None:
            assert validate(crowd, progress) == progress.upper_bound >= progress.lower_bound
            assert pickle.loads(pickle.dumps(progress)) == progress
            costs.append(progress.upper_bound)
        if len(costs) == 3:
            progress.cancel()

    outcome = solve(crowd, on_progress=watch, threads=threads)
    assert (outcome.status, outcome.reason) == ("feasible", CANCELLED)
    assert costs == sorted(set(costs), reverse=True)
    assert outcome.sum_of_costs == costs[-1]


def test_an_exception_in_a_callback_propagates(crowd, corridor):
    solver = Solver()
    with pytest.raises(ZeroDivisionError):
        solver.solve(crowd, on_progress=lambda _: 1 / 0)
    assert solver.solve(corridor).sum_of_costs == 14


def test_a_callback_may_use_its_own_solver(corridor):
    solver, inner = Solver(), []
    solver.solve(corridor, on_progress=lambda _: inner.append(solver.solve(corridor).sum_of_costs))
    assert set(inner) == {14}


def test_other_threads_run_during_solves(crowd):
    solver, started = Solver(), [threading.Event() for _ in range(2)]
    with ThreadPoolExecutor(2) as pool:
        solves = [
            pool.submit(solver.solve, crowd, on_progress=lambda _, it=it: it.set())
            for it in started
        ]
        assert all(it.wait(60) for it in started)
        solver.cancel()
    assert [it.result().reason for it in solves] == [CANCELLED] * 2


SHARED = Solver(memory_limit=10**6)


def solve_shared(instance):
    return SHARED.solve(instance, threads=2)


@pytest.mark.parametrize(
    "method", sorted({"fork", "spawn"} & {*multiprocessing.get_all_start_methods()})
)
def test_processes_solve_after_their_parent_has(method, crowd, corridor):
    # A long solve leaves a thread that frees its memory.
    SHARED.solve(crowd, time_limit=0.6, threads=2)
    with multiprocessing.get_context(method).Pool(2) as pool:
        outcomes = pool.map_async(solve_shared, [corridor] * 4).get(120)
    assert [validate(corridor, outcome) for outcome in outcomes] == [14] * 4


INTERRUPTED = """
import os, pickle, signal, sys, threading
import mapf_cbs

signal.signal(signal.SIGINT, signal.default_int_handler)
crowd = pickle.load(sys.stdin.buffer)
threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT]).start()
mapf_cbs.solve(crowd, time_limit=float("inf"), threads=int(sys.argv[1]))
"""


@pytest.mark.skipif(sys.platform == "win32", reason="it sends a POSIX signal")
@pytest.mark.parametrize("threads", ["1", "2"])
def test_ctrl_c_raises(threads, crowd):
    command = [sys.executable, "-c", INTERRUPTED, threads]
    ran = subprocess.run(command, input=pickle.dumps(crowd), capture_output=True, timeout=120)
    assert ran.returncode == -signal.SIGINT
    assert b"in solve" in ran.stderr and ran.stderr.endswith(b"KeyboardInterrupt\n")
