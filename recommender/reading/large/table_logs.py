"""Folders whose log says which Parquet files are current: Delta Lake is followed, others refused.

The format is that of Delta's PROTOCOL.md: numbered commits of JSON actions, and checkpoints that
sum up the commits before them.
"""

import json
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from recommender.errors import ChartfitError
from recommender.reading import limits

DELTA_LOG = "_delta_log"
_COMMIT = re.compile(r"(\d{20})\.json")
_CHECKPOINT = re.compile(r"(\d{20})\.checkpoint(?:\.\d{10}\.(\d{10}))?\.parquet")
# Features that leave the files readable as they are, or whose use is checked for.
_KNOWN_FEATURES = {
    *("columnMapping", "deletionVectors", "timestampNtz", "typeWidening", "v2Checkpoint"),
    "vacuumProtocolCheck",
}
_WAY_OUT = "Export its current rows as plain Parquet, and open that."


@dataclass(frozen=True)
class Snapshot:
    """The files of a Delta table's latest version, each with its partition values."""

    version: int
    files: Mapping[Path, Mapping[str, str | None]]


def refuse_other_logs(folder: Path) -> None:
    iceberg = folder.name == "data" and any(folder.parent.glob("metadata/*.metadata.json"))
    if iceberg or (folder / ".hoodie").is_dir():
        raise ChartfitError(
            f"The folder belongs to an Apache {'Iceberg' if iceberg else 'Hudi'} table, whose "
            f"files may include replaced rows. {_WAY_OUT}"
        )


def read_snapshot(root: Path) -> Snapshot:
    added: dict[str, dict[str, Any]] = {}
    latest: dict[str, Any] = {"protocol": {}, "metaData": {}}
    with limits.refusing_damage("Delta Lake log"):
        version, steps = _steps(root / DELTA_LOG)
        for step in steps:
            actions = list(_actions(step))
            # A commit may remove a file and add it again, in either order.
            for gone in (action["remove"] for action in actions if action.get("remove")):
                added.pop(unquote(gone["path"]), None)
            for action in actions:
                if action.get("sidecar"):
                    raise _unsupported("checkpoints with sidecar files")
                if action.get("add"):
                    added[unquote(action["add"]["path"])] = action["add"]
                latest |= {key: action[key] for key in latest if action.get(key)}
        _check_features(latest["protocol"], latest["metaData"], list(added.values()))
        files = {
            _located(root, path): {
                key: value or None for key, value in dict(add.get("partitionValues") or {}).items()
            }
            for path, add in added.items()
        }
    return Snapshot(version, files)


def _steps(log: Path) -> tuple[int, list[Path]]:
    """The latest version, and the last whole checkpoint followed by the commits after it."""
    commits: dict[int, Path] = {}
    parts: dict[tuple[int, int], list[Path]] = defaultdict(list)
    for path in sorted(log.iterdir()):
        if found := _COMMIT.fullmatch(path.name):
            commits[int(found[1])] = path
        elif found := _CHECKPOINT.fullmatch(path.name):
            parts[int(found[1]), int(found[2] or 1)].append(path)
    whole = {at: paths for (at, count), paths in parts.items() if len(paths) == count}
    start = max(whole, default=-1)
    later = sorted(at for at in commits if at > start)
    version = max(later, default=start)
    if version < 0 or len(later) != version - start:
        raise ChartfitError(
            "The Delta Lake log lacks some commits, so the current files are unknown. Copy the "
            f"whole {DELTA_LOG} folder, or export the table as plain Parquet."
        )
    return version, [*whole.get(start, ()), *(commits[at] for at in later)]


def _actions(path: Path) -> Iterator[dict[str, Any]]:
    if path.suffix == ".json":
        yield from map(json.loads, filter(bytes.strip, path.read_bytes().splitlines()))
        return
    import pyarrow.parquet as pq

    with pq.ParquetFile(path) as file:
        wanted = ["add.path", "add.partitionValues", "add.deletionVector"]
        yield from file.read([*wanted, "protocol", "metaData", "sidecar"]).to_pylist()


def _check_features(protocol: Any, metadata: Any, files: list[dict[str, Any]]) -> None:
    if unknown := set(protocol.get("readerFeatures") or ()) - _KNOWN_FEATURES:
        raise _unsupported(f"the feature {min(unknown)[:60]!r}")
    if dict(metadata.get("configuration") or {}).get("delta.columnMapping.mode", "none") != "none":
        raise _unsupported("column mapping")
    if any((file.get("deletionVector") or {}).get("cardinality") for file in files):
        raise _unsupported("deletion vectors")


def _located(root: Path, written: str) -> Path:
    path = root / written
    if re.match(r"\w+:/", written) or not path.resolve().is_relative_to(root.resolve()):
        raise _unsupported("files outside its folder")
    if not path.is_file():
        raise ChartfitError(
            f"The Delta Lake table lacks its file {written[:200]!r}. Copy the whole folder."
        )
    return path


def _unsupported(what: str) -> ChartfitError:
    return ChartfitError(
        f"The Delta Lake table uses {what}, which Chartfit cannot read. {_WAY_OUT}"
    )
