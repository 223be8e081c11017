import io
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import numpy as np
import psutil
import pyarrow as pa
import pytest

from recommender import Cancelled, FormulaMistake, watch_progress
from recommender.processes import channel, memory, pool
from recommender.processes.pool import Crowded, Pool, Spares
from recommender.processes.worker import Crashed, OutOfMemory, OutOfTime, WorkerFault
from tests.dashboard.server.clients import wait_until
from tests.processes import calls

LONG = 60
MB = 10**6


@pytest.fixture
def workers():
    spares = Spares(calls.nothing)
    yield Pool(spares, 100 * MB)
    spares.close()


def pid_of(workers):
    return workers.call(os.getpid, (), LONG, "")


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_buffer_that_many_arrays_share_is_sent_once():
    whole, pipe = pa.array(np.arange(100_000)), io.BytesIO()
    table = pa.table({"n": pa.chunked_array([whole[at::][:1000] for at in range(0, 50_000, 1000)])})
    channel.send(pipe, (table, np.arange(5_000.0), "small"))
    assert pipe.tell() < 1.1 * whole.nbytes
    received, numbers, text = channel.receive(io.BytesIO(pipe.getvalue()))
    assert received.equals(table) and text == "small"
    assert numbers.flags.writeable and numbers.tolist() == list(range(5_000))
    with pytest.raises(EOFError):
        channel.receive(io.BytesIO(pipe.getvalue()[:-1]))


def test_a_worker_is_used_again_after_a_refusal_and_after_its_thread_ended(workers, monkeypatch):
    monkeypatch.setattr(pool, "SLOW_SECONDS", LONG)
    with ThreadPoolExecutor(1) as thread:
        first = thread.submit(pid_of, workers).result()
    with pytest.raises(FormulaMistake, match="character 3"):
        workers.call(calls.refuse, (), LONG, "")
    assert pid_of(workers) == first != os.getpid()


@pytest.mark.parametrize(
    ("function", "arguments", "seconds", "ending"),
    [
        (calls.hold, (150,), LONG, OutOfMemory),
        (calls.hold_in_a_worker, (150,), LONG, OutOfMemory),
        (calls.hold_the_interpreter, (), 0.2, OutOfTime),
        (os.abort, (), LONG, Crashed),
    ],
)
def test_a_call_is_ended_with_its_worker(workers, function, arguments, seconds, ending):
    first = pid_of(workers)
    with pytest.raises(ending) as raised:
        workers.call(function, arguments, seconds, "")
    assert raised.type is ending and has_ended(first)
    assert pid_of(workers) != first


def test_of_calls_that_pass_the_limit_together_the_largest_is_ended(workers):
    def give_up(_share, _message):
        if larger.done():
            raise Cancelled("Enough.")

    with ThreadPoolExecutor(1) as thread:
        larger = thread.submit(workers.call, calls.hold, (70,), LONG, "")
        with watch_progress(give_up), pytest.raises(Cancelled):
            workers.call(calls.hold, (25,), LONG, "")
    assert isinstance(larger.exception(), Crowded)


def test_cancelling_ends_a_worker_that_makes_no_further_report(workers):
    seen = []

    def watcher(share, message):
        if share == 0.5:
            seen.append(int(message))
        if len(seen) == 3:
            raise Cancelled("Stopped.")

    with watch_progress(watcher), pytest.raises(Cancelled):
        workers.call(calls.hold_the_interpreter, (), LONG, "")
    assert has_ended(seen[0])


def test_a_worker_that_was_killed_while_idle_is_replaced(workers):
    psutil.Process(first := pid_of(workers)).kill()
    wait_until(lambda: has_ended(first))
    assert pid_of(workers) != first


def test_a_fault_is_logged_without_its_message(workers, caplog):
    with pytest.raises(WorkerFault):
        workers.call(calls.fail, ("private cell",), LONG, "")
    assert "in fail" in caplog.text and "KeyError" in caplog.text and "private" not in caplog.text


PARENT = """
import sys
from recommender.processes import worker
from recommender.progress import watch_progress
from tests.processes import calls
worker.HAS_LIFELINE &= sys.argv[1] != "spin"
with watch_progress(lambda share, message: share and print(message, flush=True)):
    worker.Worker().call(getattr(calls, sys.argv[1]), (), 60, "")
"""


@pytest.mark.parametrize("work", ["spin", *["hold_the_interpreter"] * (sys.platform == "linux")])
def test_no_worker_outlives_a_parent_that_is_killed(work):
    command, root = [sys.executable, "-c", PARENT, work], Path(__file__).parents[2]
    with subprocess.Popen(command, cwd=root, stdout=subprocess.PIPE) as parent:
        pid = int(parent.stdout.readline())
        parent.kill()
    try:
        wait_until(lambda: has_ended(pid), 20)
    finally:
        if not has_ended(pid):
            psutil.Process(pid).kill()


@pytest.mark.parametrize(
    ("line", "files", "expected"),
    [
        ("0::/", {"memory.max": "512"}, [512]),
        ("0::/a/b", {"a/b/memory.max": "max", "a/memory.max": "700\n"}, [700]),
        ("4:cpu,memory:/docker/1f", {"memory/memory.limit_in_bytes": "900"}, [900]),
        ("2:cpu:/", {"memory.max": "512"}, []),
    ],
)
def test_a_containers_limit_is_found(tmp_path, line, files, expected):
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (files | {"proc/self/cgroup": line}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert list(memory.cgroup_limits(tmp_path)) == expected


def test_slow_calls_keep_no_quick_one_waiting(monkeypatch, tmp_path):
    monkeypatch.setattr(pool, "OVERTAKE_AFTER_SECONDS", 0)
    monkeypatch.setattr(pool, "SLOW_SECONDS", 0.5)
    workers = Pool(spares := Spares(calls.nothing), 1000 * MB)
    with ThreadPoolExecutor() as threads, closing(spares):
        call = workers.call, calls.wait_for_go, (tmp_path,), 30, ""
        slow = [threads.submit(*call) for _ in range(3)]
        wait_until(lambda: len(list(tmp_path.iterdir())) >= 3)
        assert pid_of(workers) and not any(one.done() for one in slow)
        (tmp_path / "go").touch()
        assert [one.result() for one in slow] == ["done"] * 3
