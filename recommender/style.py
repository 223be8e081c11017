"""The part of a specification that says how a chart looks: highlights, notes and colours."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from recommender.errors import ChartfitError

MOST_HIGHLIGHTS, MOST_NOTES, MOST_COLOURS = 20, 12, 10
LONGEST_NOTE, LONGEST_KEY = 200, 1_000
STANDARD = "standard"
# Each colour has a contrast of 3 to 1 on white, and is told from the others and from the two greys
# of the theme with any kind of colour blindness.
PALETTES = {
    name: tuple(colours.split())
    for name, colours in {
        STANDARD: "#0072b2 #d08000 #507824 #c070d0 #4828a0 #d03810 #882860 #604010 #103040 #2898f8",
        "ocean": "#088080 #e05c38 #203874 #985008 #8c68c8 #742c38 #2c98ec #383808 #c83868 #201420",
        "earth": "#a44420 #2c688c #b08c08 #502c50 #389868 #683808 #8074c8 #ec5c74 #202c20 #2c38a4",
        "berry": "#8c2c68 #508c5c #e05008 #203898 #7480ec #505c08 #501414 #bc5098 #742cbc #44745c",
    }.items()
}
LINE_LABELS = ("ends", "legend")
_COLOUR = re.compile(r"#?([0-9a-f]{6}|[0-9a-f]{3})")


class Note(NamedTuple):
    """Text that points at a mark: the one `at` a label, a date or a number along the role x.

    `series` chooses among lines or colours, `y` among points, and `panel` among panels.
    """

    at: str
    text: str
    series: str = ""
    y: str = ""
    panel: str = ""

    def to_dict(self) -> dict[str, str]:
        return {key: value for key, value in self._asdict().items() if value}


def checked_style(style: Mapping[str, Any]) -> dict[str, Any]:
    """The entries in their standard form, without the empty ones."""
    checks = {
        "highlight": _highlights,
        "notes": _notes,
        "line_labels": _line_labels,
        "palette": parse_palette,
    }
    if unknown := [key for key in style if key not in checks]:
        raise ChartfitError(
            f"There is no style {unknown[0][:40]!r}. Choose among {', '.join(checks)}."
        )
    given = {
        key: value for key, value in style.items() if not (isinstance(value, str) and not value)
    }
    return {key: found for key, value in given.items() if (found := checks[key](value))}


def written_style(style: Mapping[str, Any]) -> dict[str, Any]:
    """The same as strict JSON."""
    written = dict(style)
    if "highlight" in style:
        written["highlight"] = list(style["highlight"])
    if "notes" in style:
        written["notes"] = [note.to_dict() for note in style["notes"]]
    return written


def parse_palette(palette: Any) -> str:
    """The name of a palette, or one's own colours as "#003366,#e87722"."""
    text = ",".join(map(str, palette)) if isinstance(palette, list | tuple) else str(palette)
    if (text := text.strip().lower()) in PALETTES:
        return text
    found = [_COLOUR.fullmatch(part) for part in text.replace(",", " ").split()]
    digits = [one[1] for one in found if one]
    if not 0 < len(digits) == len(found) <= MOST_COLOURS:
        raise ChartfitError(
            f"A palette is one of {', '.join(PALETTES)}, or up to {MOST_COLOURS} colours such as "
            f"#003366,#e87722, not {text[:80]!r}."
        )
    return ",".join("#" + (one if len(one) == 6 else re.sub("(.)", r"\1\1", one)) for one in digits)


def _key(value: Any) -> str:
    if isinstance(value, Mapping | list | tuple | set) or len(str(value)) > LONGEST_KEY:
        raise ChartfitError(
            f"A mark is named by one label, date or number, not {repr(value)[:80]}."
        )
    return "" if value is None else str(value)


def _listed(value: Any, most: int, what: str) -> list[Any]:
    several = isinstance(value, list | tuple) and not isinstance(value, Note)
    if several and len(value) > most:
        raise ChartfitError(f"A chart takes at most {most} {what}. Remove some.")
    return list(value) if several else [value]


def _highlights(value: Any) -> tuple[str, ...]:
    keys = map(_key, _listed(value, MOST_HIGHLIGHTS, "highlights"))
    return tuple(dict.fromkeys(filter(None, keys)))


def _notes(value: Any) -> tuple[Note, ...]:
    return tuple(dict.fromkeys(map(_note, _listed(value, MOST_NOTES, "notes"))))


def _note(value: Any) -> Note:
    parts = value._asdict() if isinstance(value, Note) else value
    if not isinstance(parts, Mapping) or not {"at", "text"} <= set(parts) <= set(Note._fields):
        raise ChartfitError(
            'A note is written like {"at": "2024-03", "text": "Price rise"}, and may also have a '
            f"series, a y and a panel, not {repr(value)[:80]}."
        )
    text = " ".join(str(parts["text"] or "").split())
    if not 0 < len(text) <= LONGEST_NOTE:
        raise ChartfitError(f"A note needs a text of up to {LONGEST_NOTE} characters.")
    note = Note(**{key: text if key == "text" else _key(part) for key, part in parts.items()})
    if not note.at:
        raise ChartfitError("A note needs the label, date or number that it stands at.")
    return note


def _line_labels(value: Any) -> str:
    if not isinstance(value, str) or value not in LINE_LABELS:
        raise ChartfitError(f"line_labels must be ends or legend, not {repr(value)[:80]}.")
    return value
