"""Users who have seen their user ID but own nothing.

The ID is only the start of a hash. To move lost work to it, `chartfit admin` needs the rest.
"""

from contextlib import suppress
from pathlib import Path

from dashboard.server.disk import is_id

FOLDER = "visitors"
MOST_VISITORS = 1_000


def remember(root: Path, user: str) -> None:
    """Keeps an empty file for each of the latest. A page does not fail for want of one."""
    folder = root / FOLDER
    with suppress(OSError):
        folder.mkdir(mode=0o700, exist_ok=True)
        (folder / user).touch(0o600)
        if len(files := list(folder.iterdir())) > MOST_VISITORS:
            for path in sorted(files, key=lambda path: path.stat().st_mtime_ns)[:-MOST_VISITORS]:
                path.unlink(missing_ok=True)


def remembered(root: Path) -> set[str]:
    return {path.name for path in (root / FOLDER).glob("*") if is_id(path.name)}
