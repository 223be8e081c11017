"""What the tests have a worker do. It imports this module by name."""

import os
import re
import time

from recommender.errors import FormulaMistake
from recommender.processes.worker import Worker
from recommender.progress import report


def nothing():
    pass


def hold(megabytes):
    held = b"x" * (megabytes * 10**6)
    report(0.5, "Holding")
    time.sleep(60)
    return len(held)


def hold_in_a_worker(megabytes):
    Worker().call(hold, (megabytes,), 60, "")


def hold_the_interpreter():
    report(0.5, str(os.getpid()))
    re.match(r"(a+)+$", "a" * 64 + "b")


def spin():
    report(0.5, str(os.getpid()))
    while True:
        pass


def refuse():
    print("noise from a library", flush=True)
    raise FormulaMistake(3, "no such column", "margin")


def fail(cell):
    return {}[cell]


def wait_for_go(folder):
    (folder / str(os.getpid())).touch()
    while not (folder / "go").exists():
        time.sleep(0.02)
    return "done"
