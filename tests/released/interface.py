"""Describes the public interface as data. `python -m tests.released.interface` prints it.

A release keeps its description here under the name of its commit, and that file is never edited.
"""

import dataclasses
import enum
import inspect
import json
import re
import tempfile
from importlib import import_module
from pathlib import Path

import click
from sklearn.datasets import load_iris

import recommender

DOCUMENTED_MODULES = (
    "recommender.data.table",
    "recommender.layouts.clusters.assignment",
    "recommender.layouts.clusters.channels",
    "recommender.layouts.clusters.distortion",
    "recommender.layouts.clusters.optimise",
    "recommender.techniques",
    "recommender.techniques.axes",
    "recommender.techniques.base",
    "recommender.techniques.lettering",
    "recommender.techniques.settings",
    "recommender.techniques.theme",
    "recommender.techniques.view",
    "recommender.techniques.words",
    "dashboard.examples",
)


def _parameters(function):
    try:
        found = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return []
    return [
        [p.name, p.kind.name, None if p.default is p.empty else _default(p.default)] for p in found
    ]


def _default(value):
    return repr(value) if isinstance(value, str | int | float | tuple | type(None)) else "…"


def describe(thing):
    """A function's parameters; a class's members; nothing of a constant."""
    if inspect.isclass(thing) and issubclass(thing, enum.Enum):
        return {"members": {member.name: {} for member in thing}}
    if not inspect.isclass(thing):
        return {"parameters": _parameters(thing)} if inspect.isfunction(thing) else {}
    names = {name for name in dir(thing) if not name.startswith("_") or name == "_repr_html_"}
    names -= set(dir(Exception))
    if dataclasses.is_dataclass(thing):
        names |= {f.name for f in dataclasses.fields(thing) if not f.name.startswith("_")}
    members = {name: describe(inspect.getattr_static(thing, name, None)) for name in sorted(names)}
    return {"parameters": _parameters(thing), "members": members}


def _own_names(module):
    """What the module defines, and not what it imports."""
    assigned = re.findall(r"^([\w, ]+) = ", inspect.getsource(module), re.MULTILINE)
    constants = {name for names in assigned for name in names.split(", ")}
    return [
        name
        for name, value in vars(module).items()
        if not name.startswith("_")
        and (getattr(value, "__module__", None) == module.__name__ or name in constants)
        and name != "T"
    ]


def modules():
    found = {"recommender": recommender.__all__}
    found |= {path: _own_names(import_module(path)) for path in DOCUMENTED_MODULES}
    return {
        path: {name: describe(getattr(import_module(path), name)) for name in names}
        for path, names in found.items()
    }


def techniques():
    return {
        technique.name: {
            "metrics": [metric.name for metric in technique.metrics],
            "settings": {
                s.name: {
                    "type": s.type,
                    "default": s.default,
                    "range": [s.minimum, s.maximum],
                    "choices": [value for value, _ in s.choices],
                }
                for s in technique.all_settings
            },
        }
        for technique in recommender.all_techniques()
    }


def keys():
    data = recommender.read(load_iris(as_frame=True).frame)
    crowded = recommender.chart(data, "scatter", size=(100, 100), glyph=20).to_dict()
    summary = recommender.entropy_summary(data).to_dict()
    found = {
        "dataset": data.to_dict(),
        "column": data.to_dict()["columns"][0],
        "tree": recommender.Tree([-1, 0, 0]).to_dict(),
        "result": recommender.recommend(data, top=1).to_dict(),
        "recommendation": crowded,
        "score_parts": crowded["score_parts"],
        "fix": crowded["fixes"][0],
        "entropy": summary,
        "entropy column": summary["columns"][0],
        "entropy pair": summary["pairs"][0],
        "reading options": [option.name for option in recommender.OPTIONS],
    }
    return {name: sorted(described) for name, described in found.items()}


def flags():
    from dashboard.cli import main

    return {
        name: sorted(
            word
            for parameter in command.get_params(click.Context(command))
            for word in [*parameter.opts, *parameter.secondary_opts, parameter.envvar]
            if word
        )
        for name, command in main.commands.items()
    }


def routes():
    from dashboard.app import create_app
    from dashboard.server.settings import Settings

    with tempfile.TemporaryDirectory() as folder:
        rules = create_app(Settings(data_dir=Path(folder))).server.url_map.iter_rules()
    return sorted(
        f"{method} {rule.rule}"
        for rule in rules
        for method in rule.methods - {"HEAD", "OPTIONS"}
        if not rule.rule.startswith("/_")
    )


if __name__ == "__main__":
    parts = (modules, techniques, keys, flags, routes)
    lines = [f'"{part.__name__}": {json.dumps(part(), ensure_ascii=False)}' for part in parts]
    print("{\n" + ",\n".join(lines) + "\n}")
