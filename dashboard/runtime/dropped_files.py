"""What becomes of several files that were dropped at once."""

from typing import Any

from dashboard.components.elements import href
from dashboard.links import GALLERY, Query
from dashboard.runtime.request import PageRequest
from dashboard.server.context import store, user
from dashboard.server.file_stacks import checked_ids
from recommender import counted


def stack_dropped(request: PageRequest, refs: Any) -> str:
    """Open the largest stack of these uploads. If there is none, they are listed under Saved."""
    ids, source, owner = checked_ids(refs), store(), user()
    stacks = request.require(
        ("stack", owner, *ids), lambda: source.stack(ids, owner), "Comparing the files' columns"
    )
    if not stacks:
        request.done = "No two of these files have the same columns, so each is listed by itself."
        return href("/saved")
    size = 1 + len(source.entry(stacks[0]).options["files"])
    request.done = f"Stacked {counted(size, 'file')}."
    if rest := len(ids) - size:
        verb = "is" if rest == 1 else "are"
        request.done += f" {counted(rest, 'more file')} did not match them, and {verb} under Saved."
    return href(GALLERY, Query().changed({"data": stacks[0]}))
