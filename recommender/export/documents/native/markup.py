"""The pieces of DrawingML that series and axes share. The schema fixes the order of elements."""

from xml.sax.saxutils import escape, quoteattr

from recommender.export.documents.native.text import one_line
from recommender.export.documents.native.traces import hexadecimal, rgba
from recommender.plotting import theme

FONT = "Arial"
EMU, POINTS = 9525, 0.75  # in a pixel
_DASHES = {"dot": "sysDot", "dash": "dash", "dashdot": "dashDot", "longdash": "lgDash"}


def tag(name: str, *children: str) -> str:
    return f"<c:{name}>{''.join(children)}</c:{name}>"


def values(**elements: object) -> str:
    """An element with a `val` for each keyword, in their order. None leaves one out."""
    plain = {name: int(v) if isinstance(v, bool) else v for name, v in elements.items()}
    return "".join(f'<c:{name} val="{v}"/>' for name, v in plain.items() if v is not None)


def number_format(code: str) -> str:
    return f'<c:numFmt formatCode={quoteattr(one_line(code))} sourceLinked="0"/>'


def fill(colour: str | None) -> str:
    if colour is None:
        return "<a:noFill/>"
    opacity = rgba(colour)[3]
    alpha = f'<a:alpha val="{round(opacity * 100_000)}"/>' * (opacity < 1)
    return f'<a:solidFill><a:srgbClr val="{hexadecimal(colour)}">{alpha}</a:srgbClr></a:solidFill>'


def stroke(colour: str | None, width: float = 1, dash: str = "solid") -> str:
    dashes = f'<a:prstDash val="{_DASHES[dash]}"/>' if dash in _DASHES else ""
    return f'<a:ln w="{round(width * EMU)}">{fill(colour)}{dashes}<a:round/></a:ln>'


def _run_style(name: str, size: float, colour: str, bold: bool) -> str:
    attributes = f'sz="{max(100, round(size * POINTS * 2) * 50)}" b="{int(bold)}"'
    return f'<a:{name} {attributes}>{fill(colour)}<a:latin typeface="{FONT}"/></a:{name}>'


def font(size: float, colour: str = theme.INK, bold: bool = False, body: str = "") -> str:
    style = _run_style("defRPr", size, colour, bold)
    paragraph = f'<a:p><a:pPr>{style}</a:pPr><a:endParaRPr lang="en-US"/></a:p>'
    return tag("txPr", f"<a:bodyPr {body}/><a:lstStyle/>", paragraph)


def rich(
    text: str, size: float, colour: str = theme.INK, bold: bool = False, body: str = ""
) -> str:
    run = f"<a:r>{_run_style('rPr', size, colour, bold)}<a:t>{escape(one_line(text))}</a:t></a:r>"
    return tag("tx", tag("rich", f"<a:bodyPr {body}/><a:lstStyle/><a:p>{run}</a:p>"))


def title(text: str, size: float, bold: bool = False, upright: bool = False) -> str:
    body = 'rot="-5400000" vert="horz"' * upright
    return tag("title", rich(text, size, bold=bold, body=body), values(overlay=0)) if text else ""
