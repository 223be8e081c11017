"""The tiles of a stored board, and the changes that its owner can make to their list."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, fields, replace
from typing import Any

from dashboard.links import Query
from dashboard.server.disk import is_id, new_id
from dashboard.server.names import clean_name, showable
from recommender import ChartfitError, TileSpec

# A pinned view, a chart that belongs to the board alone, a heading and a note.
VIEW, CHART, HEADING, NOTE = "view", "chart", "heading", "note"
DAMAGED = "damaged"
LONGEST_NOTE, LONGEST_QUERY = 2_000, 100_000
NUMBER_SIZE = (3, 4)
WHOLE_WIDTH = TileSpec.WIDTHS[-1]


@dataclass(frozen=True)
class StoredTile:
    """A view's tile has the view's `id`. `query` is a chart's, as in its address."""

    id: str
    kind: str = VIEW
    width: int = TileSpec.width
    height: int = TileSpec.height
    text: str = ""
    query: str = ""
    # What a damaged tile was stored as, which is written back as it was.
    stored: Any = None

    @classmethod
    def parse(cls, stored: Any, place: int) -> "StoredTile":
        known = [field for field in fields(cls) if field.name != "stored"]
        if isinstance(stored, dict) and is_id(stored.get("id")):
            given = {field.name: stored[field.name] for field in known if field.name in stored}
            tile = cls(**given)
            typed = all(type(getattr(tile, field.name)) is field.type for field in known)
            if typed and tile.kind in (VIEW, CHART, HEADING, NOTE):
                return tile.resized(tile.width, tile.height)
            return cls(tile.id, DAMAGED, stored=stored)
        return cls(f"{place:032x}", DAMAGED, stored=stored)

    @classmethod
    def of_text(cls, kind: str, text: object) -> "StoredTile":
        return cls(new_id(), kind, WHOLE_WIDTH, 1).reworded(text)

    @classmethod
    def of_chart(cls, id: str, kind: str, query: str) -> "StoredTile":
        """At the size that a new tile has."""
        if len(query) > LONGEST_QUERY:
            raise ChartfitError("This chart's link is too long to save. Choose fewer columns.")
        tile = cls(id, kind, query=query if kind == CHART else "")
        is_number = Query(query).get("technique") == "number"
        return tile.resized(*NUMBER_SIZE) if is_number else tile

    @property
    def is_text(self) -> bool:
        return self.kind in (HEADING, NOTE)

    def record(self) -> Any:
        if self.kind == DAMAGED:
            return self.stored
        return {name: value for name, value in asdict(self).items() if value not in ("", None)}

    def resized(self, width: int, height: int) -> "StoredTile":
        return replace(
            self, width=_within(width, TileSpec.WIDTHS), height=_within(height, TileSpec.HEIGHTS)
        )

    def reworded(self, text: object) -> "StoredTile":
        if self.kind != NOTE:
            return replace(self, text=clean_name(text))
        lines = text.splitlines() if isinstance(text, str) else []
        note = "\n".join(map(showable, lines)).strip()
        if not note:
            raise ChartfitError("Type the note first.")
        if len(note) > LONGEST_NOTE:
            raise ChartfitError(
                f"That note is too long. Keep it within {LONGEST_NOTE:,} characters."
            )
        return replace(self, text=note)


def _within(number: int, allowed: range) -> int:
    return min(max(number, allowed[0]), allowed[-1])


def position(tiles: Sequence[StoredTile], id: object) -> int:
    for place, tile in enumerate(tiles):
        if tile.id == id:
            return place
    raise ChartfitError("That tile is no longer on the board. Reload the page.")


def moved(tiles: Sequence[StoredTile], id: object, to: int) -> list[StoredTile]:
    rest = list(tiles)
    tile = rest.pop(position(tiles, id))
    rest.insert(max(to, 0), tile)
    return rest


def resized(tiles: Sequence[StoredTile], id: object, width: int, height: int) -> list[StoredTile]:
    """A band is as high as its highest tile, so a new height goes to all of its tiles."""
    place = position(tiles, id)
    changed = list(tiles)
    if height != band_height(tiles, place):
        for at in _band(tiles, place):
            changed[at] = tiles[at].resized(tiles[at].width, height)
    changed[place] = changed[place].resized(width, height)
    return changed


def _band(tiles: Sequence[StoredTile], place: int) -> list[int]:
    return next(band for band in TileSpec.bands([tile.width for tile in tiles]) if place in band)


def band_height(tiles: Sequence[StoredTile], place: int) -> int:
    return max(1 if tiles[at].is_text else tiles[at].height for at in _band(tiles, place))
