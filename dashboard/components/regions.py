"""Pages are built whole, but only the regions that changed travel to the browser."""

import hashlib
import json
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from dash import html
from dash.development.base_component import Component

FRAME = "page"
KEEP = "keep"


def region(name: str, *children: Any, className: str = "", inputs: bool = False) -> html.Div:
    """A part of a page that is replaced on its own. Regions do not nest.

    One with `inputs` is left alone while the user is still moving them.
    """
    attrs: dict[str, Any] = {"data-region": "inputs" if inputs else "output"}
    return html.Div(
        [child for child in children if child is not None], id=name, className=className, **attrs
    )


def kept(name: str, *placeholder: Any, className: str = "", inputs: bool = False) -> html.Div:
    """A region whose new content is not ready: the browser keeps what it has, if anything."""
    node: Any = region(name, *placeholder, className=className, inputs=inputs)
    node.key = KEEP
    return node


def placer(regions: list[html.Div]) -> Callable[..., html.Div]:
    """Gives each of `regions` by its name, in a style. One that is not among them is empty."""
    given = {part.id: part for part in regions}  # type: ignore[attr-defined]

    def place(name: str, style: str = "") -> html.Div:
        part = given.get(name, region(name))
        part.className = style  # type: ignore[attr-defined]
        return part

    return place


def changes(page: Component, shown: Mapping[str, Any]) -> dict[str, Any]:
    """What a browser needs in order to show `page`, given the digests of its `shown` regions."""
    parts: list[dict[str, Any]] = []
    for node in list(_regions(page)):
        text = _json(node.children)
        keep = vars(node).pop("key", None) == KEEP
        inputs = getattr(node, "data-region") == "inputs"
        parts.append(
            {"id": node.id, "json": text, "digest": _digest(text), "inputs": inputs, "keep": keep}
        )
        node.children = None
    frame = _json(page)
    if shown.get(FRAME) != _digest(frame):
        return {"frame": {"json": frame, "digest": _digest(frame)}, "regions": parts}
    return {
        "regions": [
            part
            for part in parts
            if shown.get(part["id"]) != part["digest"]
            and not (part["keep"] and part["id"] in shown)
        ]
    }


def _json(value: Any) -> str:
    """Plotly's encoder would parse and write it all again wherever base64 happens to spell NaN."""
    from plotly.utils import PlotlyJSONEncoder

    encoder = PlotlyJSONEncoder(separators=(",", ":"))
    try:
        return json.dumps(value, separators=(",", ":"), allow_nan=False, default=encoder.default)
    except ValueError:
        return encoder.encode(value)


def _regions(node: Any) -> Iterator[Any]:
    if isinstance(node, list | tuple):
        for child in node:
            yield from _regions(child)
    elif hasattr(node, "data-region"):
        yield node
    elif isinstance(node, Component):
        yield from _regions(getattr(node, "children", None))


def _digest(text: str) -> str:
    return hashlib.blake2b(text.encode(errors="replace"), digest_size=10).hexdigest()
