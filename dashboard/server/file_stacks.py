"""Uploads that are read as one table.

Each file stays an upload of its own. The stack is a reading of the first one: its option `files`
lists the ids of the others, and `apart` says that it is read alone for now.
"""

from collections.abc import Sequence
from pathlib import Path

from dashboard.server.errors import Missing
from dashboard.server.read_options import Options
from dashboard.server.uploads import Upload, Uploads
from recommender import ChartfitError, LimitedReader

STACK_OPTIONS = ("files", "apart")
MOST_FILES = 200


def others_in(options: Options) -> list[str]:
    """The ids of the uploads that are stacked below the first."""
    ids = checked_ids(options.get("files", []))
    return [] if options.get("apart") else ids


def checked_ids(ids: object) -> list[str]:
    if not isinstance(ids, list) or not all(isinstance(id, str) for id in ids):
        raise ChartfitError("These files cannot be stacked. Drop them on the start page again.")
    if len(ids) > MOST_FILES:
        raise ChartfitError(f"At most {MOST_FILES} files can be stacked. Choose fewer.")
    return ids


def stack_name(first: str, options: Options) -> str:
    others = others_in(options)
    return f"{first} and {len(others)} more" if others else first


class FileStacks:
    def __init__(self, uploads: Uploads, reader: LimitedReader) -> None:
        self._uploads, self._reader = uploads, reader

    def is_complete(self, options: Options) -> bool:
        return all(map(self._uploads.find, others_in(options)))

    def members(self, ids: Sequence[str]) -> list[Upload]:
        found = [upload for id in ids if (upload := self._uploads.find(id))]
        if len(found) < len(ids):
            raise Missing(
                "One of the stacked files has been deleted. Drop the files on the start page "
                "again, or undo the stacking to open the first one alone."
            )
        return found

    def files(self, members: Sequence[Upload]) -> tuple[list[Path], list[str]]:
        """Where they are stored, and their own names."""
        return list(map(self._uploads.path, members)), [upload.file_name for upload in members]

    def groups(self, members: Sequence[Upload]) -> list[list[str]]:
        """The ids of each set with the same columns, the largest first."""
        groups = self._reader.stackable_groups(*self.files(members))
        return [[members[at].id for at in group] for group in groups]
