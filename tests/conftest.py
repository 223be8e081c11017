import os
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import recommender
from recommender import techniques
from tests import postgres_server

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=40,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def corpus():
    """The folder of real files that `CHARTFIT_CORPUS` names."""
    folder = os.environ.get("CHARTFIT_CORPUS")
    if not folder or not Path(folder).is_dir():
        pytest.skip("CHARTFIT_CORPUS does not name the folder of real files")
    return Path(folder)


@pytest.fixture(scope="session")
def postgres():
    """A PostgreSQL server of the tests' own, with the database in `postgres_server.SHOP`."""
    if missing := postgres_server.missing():
        (pytest.fail if os.environ.get("CI") else pytest.skip)(missing)
    with postgres_server.running() as server:
        yield server


@pytest.fixture
def register(tmp_path, monkeypatch):
    """Adds a technique as its guide says: a module in the package, and its name in `NAMES`."""
    names = []

    def add(name, source):
        (tmp_path / f"{name}.py").write_text(source, encoding="utf-8")
        monkeypatch.setattr(techniques, "__path__", [*techniques.__path__, str(tmp_path)])
        monkeypatch.setattr(techniques, "NAMES", (*techniques.NAMES, name))
        recommender.all_techniques.cache_clear()
        names.append(name)

    yield add
    recommender.all_techniques.cache_clear()
    for name in names:
        sys.modules.pop(f"{techniques.__name__}.{name}", None)
