"""Charts in a notebook. The first display carries plotly.js, and later ones borrow it.

Each display is drawn in a sandboxed frame, clear of the notebook's styles and module loader. Until
a script has made that frame, the output says why it has no charts, so that is what a reader sees
who gets the notebook without its scripts or without the first display.
"""

import base64
import gzip
import html
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

from recommender.data.caveats import Caveat
from recommender.formatting import counted
from recommender.plotting.page import Shown, figures, html_page

TALLEST_FRAME = 1_000
# Stands for the library in a page. Users' text is escaped there, and so cannot imitate it.
_SLOT = "/*<plotly>*/"
_WHY_NOT = (
    "The charts are not drawn yet. They need this notebook to be trusted, and plotly.js, which is "
    "kept in its first Chartfit output. Scroll to that output; if it was cleared, run "
    "<code>recommender.embed_plotly()</code> and then this cell again."
)
# Every display runs this, so the order in which a notebook renders its outputs does not matter.
_DRAW = """(async () => {
  const shared = window.chartfitPlotly;
  if (!shared) return;
  shared.source ??= new Response(
    new Blob([Uint8Array.from(atob(shared.packed), (letter) => letter.charCodeAt(0))])
      .stream().pipeThrough(new DecompressionStream("gzip"))).text();
  const source = await shared.source;
  for (const holder of document.querySelectorAll("[data-chartfit-page]")) {
    if (holder.querySelector("iframe")) continue;
    const frame = document.createElement("iframe");
    frame.title = "Chartfit";
    frame.sandbox = "allow-scripts allow-downloads";
    frame.style.cssText = `width:100%;height:${Number(holder.dataset.height)}px;border:0`;
    frame.srcdoc = holder.dataset.chartfitPage.replace("SLOT", () => source);
    holder.replaceChildren(frame);
  }
})();""".replace("SLOT", _SLOT)


@dataclass
class _Library:
    """Whether the notebook has plotly.js, and in the output of which run of which cell."""

    sent: bool = False
    always: bool = False
    cell: str | None = None
    run: str | None = None

    def claim(self) -> bool:
        """Whether the display that is being made must carry it."""
        request = _kernel_request()
        about, run = request.get("metadata") or {}, (request.get("header") or {}).get("msg_id")
        # Running a cell again clears its output, and the library with it.
        cleared = run != self.run and self.cell in (
            about.get("cellId", ""),
            *(about.get("deletedCells") or ()),
        )
        # Colab keeps the output of each cell in a window of its own.
        apart = "google.colab" in sys.modules and run != self.run
        if self.sent and not (self.always or cleared or apart):
            return False
        self.sent, self.cell, self.run = True, about.get("cellId"), run
        return True


_library = _Library()


def embed_plotly(always: bool = False) -> None:
    """Make the next display in a notebook carry plotly.js again; with `always`, every display."""
    _library.sent, _library.always = False, always


def _kernel_request() -> dict[str, Any]:
    """The message that IPython's kernel is answering, if that is what runs this."""
    shell = getattr(sys.modules.get("IPython"), "get_ipython", lambda: None)()
    return getattr(shell, "parent_header", None) or {}


@cache
def _packed_library() -> str:
    from plotly.offline import get_plotlyjs

    return base64.b64encode(gzip.compress(get_plotlyjs().encode(), 6, mtime=0)).decode()


def _notes(notes: Sequence[str], folded: bool) -> str:
    """Caveats in view, and routine notes behind one line if there are charts to look at."""
    notes = list(dict.fromkeys(notes))
    routine = [note for note in notes if folded and not isinstance(note, Caveat)]
    shown, hidden = (
        "".join(f"<li>{html.escape(note)}</li>" for note in part)
        for part in ([note for note in notes if note not in routine], routine)
    )
    fold = f"<details><summary>{counted(len(routine), 'note')}</summary><ul>{hidden}</ul></details>"
    return f"<ul>{shown}</ul>" * bool(shown) + fold * bool(hidden)


def notebook_html(
    charts: Sequence[Shown], notes: Sequence[str] = (), read: Sequence[str] = ()
) -> str:
    """`notes` are on the result, and all in view. `read` are those on how the data was read."""
    said = _notes(notes, folded=False) + _notes(read, folded=True)
    if not charts:
        return f"<div><p>There is no chart to show.</p>{said}</div>"
    drawn = figures(charts, quick=True)
    height = min(40 + sum(figure.layout.height + 130 for figure in drawn), TALLEST_FRAME)
    return framed(lambda slot: html_page("Chartfit", charts, drawn, library=slot), height, said)


def framed(page_with: Callable[[str], str], height: int, said: str = "") -> str:
    """A display of the page that `page_with` makes, given what stands for plotly.js."""
    page = html.escape(page_with(_SLOT), quote=False).replace('"', "&quot;")
    library = ""
    if _library.claim():
        library = f'window.chartfitPlotly ??= {{packed: "{_packed_library()}"}};'
    return (
        f'<div>{said}<div data-chartfit-page="{page}" data-height="{height}">'
        f"<p>{_WHY_NOT}</p></div><script>{library}{_DRAW}</script></div>"
    )
