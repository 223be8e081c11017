"""Goes through the files of a collection and describes each one."""

from collections.abc import Sequence
from dataclasses import dataclass
from types import ModuleType

import numpy as np

from recommender.data.caveats import Caveat
from recommender.data.media import Files, MediaKind
from recommender.errors import ChartfitError
from recommender.progress import report
from recommender.reading.media import images, sounds

DECODERS: dict[MediaKind, ModuleType] = {"image": images, "sound": sounds}


@dataclass(frozen=True)
class Described:
    """Each file's facts and features (none, and NaN, if it failed), and why files failed."""

    facts: list[dict[str, float]]
    features: np.ndarray
    failures: list[str]

    @property
    def read(self) -> int:
        return sum(map(bool, self.facts))

    def notes(self, kind: MediaKind) -> list[str]:
        notes = []
        if self.read:
            notes.append(f"Maps compare these {kind}s by {DECODERS[kind].FEATURES}.")
        if self.failures:
            notes.append(
                Caveat(
                    f"{len(self.failures):,} of the {kind} files could not be read, and maps leave "
                    f"them out. The first is {self.failures[0]}"
                )
            )
        return notes


def kind_of(name: str) -> MediaKind | None:
    """What a file holds, by the end of its name."""
    lower = name.strip().lower()
    return next((kind for kind, each in DECODERS.items() if lower.endswith(each.SUFFIXES)), None)


def describe_all(files: Files, names: Sequence[str | None], kind: MediaKind) -> Described:
    """Each file is decoded once, however many rows name it."""
    wanted = list(dict.fromkeys(name for name in names if name is not None))
    found: dict[str | None, tuple[dict[str, float], np.ndarray]] = {}
    failures = []
    for done, name in enumerate(wanted):
        report(done / len(wanted), f"Reading {kind} {done + 1:,} of {len(wanted):,}")
        try:
            found[name] = DECODERS[kind].describe(files.read(name))
        except ChartfitError as error:
            failures.append(str(error) if str(error).startswith(name) else f"{name}: {error}")
    width = max((len(features) for _, features in found.values()), default=0)
    absent: tuple[dict[str, float], np.ndarray] = {}, np.full(width, np.nan)
    rows = [found.get(name, absent) for name in names]
    features = np.array([features for _, features in rows], dtype=np.float32)
    return Described([facts for facts, _ in rows], features, failures)
