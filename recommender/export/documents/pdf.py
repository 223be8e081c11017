"""Pages as a PDF file: text in a font that every reader has, and charts as lossless pictures."""

import io
import zlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from PIL import Image

from recommender.export.documents.contents import Line
from recommender.export.documents.items import (
    LEADING,
    Box,
    Item,
    Page,
    Picture,
    Rectangle,
    Text,
    broken,
)
from recommender.export.documents.layout import PAGE
from recommender.export.documents.native.markup import POINTS
from recommender.export.documents.native.text import clean
from recommender.export.documents.native.traces import rgba
from recommender.plotting.lettering import FONT, escape

# What the standard fonts can show.
ENCODING = "cp1252"
_CATALOGUE, _PAGES, _OUTLINE, _ABOUT = 1, 2, 3, 4
_FONTS = " ".join(
    f"/F{bold} <</Type /Font /Subtype /Type1 /BaseFont /{name} /Encoding /WinAnsiEncoding>>"
    for bold, name in enumerate(("Helvetica", "Helvetica-Bold"))
)


def _rows(item: Text) -> Iterator[tuple[str, Line, float]]:
    """Each row of text with its style, and its top within the box."""
    top = 0.0
    for line in item.lines:
        for row in broken(line, item.box.width):
            yield clean(row), line, top
            top += line.size * LEADING


def with_scripts_drawn(page: Page) -> Page:
    """Text that the standard fonts lack, such as Czech or Chinese, becomes a picture."""
    return replace(page, items=[_drawn(item) for item in page.items])


def _drawn(item: Item) -> Item:
    from plotly.graph_objects import Figure

    if not isinstance(item, Text):
        return item
    words = " ".join(row for row, _, _ in _rows(item))
    if words.encode(ENCODING, "replace").decode(ENCODING) == words:
        return item
    width, height = (max(round(side), 10) for side in item.box[2:])
    place = {"xref": "paper", "yref": "paper", "x": 0, "y": 1, "xanchor": "left", "yanchor": "top"}
    notes = [
        {**place, "text": escape(row), "yshift": 1 - top, "showarrow": False, "borderpad": 0}
        | {"font": {"size": line.size, "color": line.colour, "weight": 400 + 200 * line.bold}}
        for row, line, top in _rows(item)
    ]
    hidden, edges = {"visible": False}, dict.fromkeys("lrtb", 0)
    layout = {"template": {}, "width": width, "height": height, "margin": edges}
    layout |= {"xaxis": hidden, "yaxis": hidden, "font": {"family": FONT}, "annotations": notes}
    return Picture(item.box._replace(width=width, height=height), Figure([], layout), words)


def _text(text: str) -> str:
    return f"<FEFF{clean(text).encode('utf-16-be').hex()}>"


def _colour(colour: str) -> str:
    return " ".join(f"{channel / 255:.3f}" for channel in rgba(colour)[:3])


def _corner(box: Box) -> str:
    return f"{box.left:.2f} {PAGE[1] - box.bottom:.2f}"


def _stream(entries: str, content: bytes) -> bytes:
    packed = zlib.compress(content)
    head = f"<<{entries} /Filter /FlateDecode /Length {len(packed)}>>\nstream\n"
    return head.encode() + packed + b"\nendstream"


def _image(png: bytes) -> bytes:
    drawn = Image.open(io.BytesIO(png)).convert("RGBA")
    flat = Image.alpha_composite(Image.new("RGBA", drawn.size, "white"), drawn).convert("RGB")
    size = f"/Width {flat.width} /Height {flat.height}"
    return _stream(
        f"/Subtype /Image {size} /ColorSpace /DeviceRGB /BitsPerComponent 8", flat.tobytes()
    )


def _operators(item: Item) -> Iterator[str]:
    box = item.box
    if isinstance(item, Picture):
        placed = f"q {box.width:.2f} 0 0 {box.height:.2f} {_corner(box)} cm /P{item.key} Do Q"
        yield f"/Span <</Alt {_text(item.alt_text)}>> BDC {placed} EMC"
    elif isinstance(item, Rectangle):
        outline = f"{_corner(box)} {box.width:.2f} {box.height:.2f} re"
        yield f"{_colour(item.fill)} rg {outline} f" if item.fill else ""
        yield f"{_colour(item.outline)} RG {outline} S" if item.outline else ""
    elif isinstance(item, Text):
        for row, line, top in _rows(item):
            baseline = _corner(box._replace(height=top + 0.95 * line.size))
            style = f"/F{int(line.bold)} {line.size:.2f} Tf {_colour(line.colour)} rg"
            yield f"BT {style} {baseline} Td <{row.encode(ENCODING).hex()}> Tj ET"


def write(pages: Sequence[Page], title: str, pictures: Mapping[str, bytes]) -> bytes:
    objects: dict[int, str | bytes] = {_ABOUT: f"<</Title {_text(title)} /Producer (Chartfit)>>"}
    # Each page takes three numbers: for itself, its content and its bookmark.
    firsts = range(_ABOUT + 1, _ABOUT + 1 + 3 * len(pages), 3)
    images = {key: number for number, key in enumerate(pictures, firsts.stop)}
    objects |= {number: _image(pictures[key]) for key, number in images.items()}
    for first, page in zip(firsts, pages, strict=True):
        keys = dict.fromkeys(item.key for item in page.items if isinstance(item, Picture))
        used = " ".join(f"/P{key} {images[key]} 0 R" for key in keys)
        objects[first] = (
            f"<</Type /Page /Parent {_PAGES} 0 R /Contents {first + 1} 0 R "
            f"/MediaBox [0 0 {PAGE[0] * POINTS:g} {PAGE[1] * POINTS:g}] "
            f"/Resources <</Font <<{_FONTS}>> /XObject <<{used}>>>>>>"
        )
        steps = [f"{POINTS} 0 0 {POINTS} 0 0 cm", *(s for i in page.items for s in _operators(i))]
        objects[first + 1] = _stream("", "\n".join(steps).encode())
        beside = (("Prev", first - 3), ("Next", first + 3))
        links = " ".join(f"/{side} {at + 2} 0 R" for side, at in beside if at in firsts)
        target = f"/Parent {_OUTLINE} 0 R /Dest [{first} 0 R /Fit]"
        objects[first + 2] = f"<</Title {_text(page.title)} {target} {links}>>"
    kids, count = " ".join(f"{first} 0 R" for first in firsts), f"/Count {len(pages)}"
    objects[_CATALOGUE] = f"<</Type /Catalog /Pages {_PAGES} 0 R /Outlines {_OUTLINE} 0 R>>"
    objects[_PAGES] = f"<</Type /Pages /Kids [{kids}] {count}>>"
    objects[_OUTLINE] = f"<</First {firsts[0] + 2} 0 R /Last {firsts[-1] + 2} 0 R {count}>>"
    return _packed([objects[number] for number in sorted(objects)])


def _packed(objects: Sequence[str | bytes]) -> bytes:
    file, starts = bytearray(b"%PDF-1.5\n%\xe2\xe3\xcf\xd3\n"), []
    for number, body in enumerate(objects, 1):
        starts.append(len(file))
        file += b"%d 0 obj\n%s\nendobj\n" % (
            number,
            body.encode() if isinstance(body, str) else body,
        )
    index = "".join(f"{start:010} 00000 n \n" for start in starts)
    trailer = f"<</Size {len(starts) + 1} /Root {_CATALOGUE} 0 R /Info {_ABOUT} 0 R>>"
    end = f"xref\n0 {len(starts) + 1}\n0000000000 65535 f \n{index}trailer\n{trailer}\n"
    return bytes(file) + f"{end}startxref\n{len(file)}\n%%EOF\n".encode()
