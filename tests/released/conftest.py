import sys

import pytest

import recommender
from recommender import techniques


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
