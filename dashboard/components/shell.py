"""What surrounds every page: the header, the messages, and the wires to the server."""

from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html

from dashboard.components.elements import attrs, link

# The progress bar and the message are outside Dash's tree because scripts write to them directly.
DOCUMENT = """<!DOCTYPE html>
<html lang="en">
  <head>
    {%metas%}
    <title>Chartfit</title>
    {%favicon%}
    {%css%}
  </head>
  <body>
    <noscript>Chartfit needs JavaScript.</noscript>
    {%app_entry%}
    <aside class="messages" aria-label="Messages">
      <div id="work" class="message" role="status" hidden>
        <span id="work-text"></span>
        <progress id="work-bar" max="1" aria-labelledby="work-text"></progress>
        <button type="button" class="button small" data-action="cancel">Cancel</button>
      </div>
      <div id="toast" class="message" role="alert" hidden>
        <span id="toast-text"></span>
        <button type="button" class="button small" data-action="dismiss">Close</button>
      </div>
    </aside>
    {%config%}
    {%scripts%}
    {%renderer%}
  </body>
</html>"""

NAVIGATION = (("Your data", "/"), ("Planner", "/planner"), ("Saved", "/saved"))
_BLUES = "#edf3fc #dbe6f8 #b4caf0 #8aace8 #6692e0 #4a7edb #1f5fbf #1a52a6 #16468e #113a76"
THEME: Any = {
    "primaryColor": "brand",
    "colors": {"brand": _BLUES.split()},
    "fontFamily": "inherit",
    "defaultRadius": "md",
    "respectReducedMotion": True,
}


def layout() -> dmc.MantineProvider:
    brand = link([html.Span(className="logo"), "Chartfit"], "/", style="brand")
    pages = html.Nav(
        [link(label, path) for label, path in NAVIGATION],
        className="site-nav",
        **attrs(aria_label="Site"),
    )
    return dmc.MantineProvider(
        [
            html.A("Skip to the content", href="#page", className="skip"),
            html.Header([brand, pages], className="site-head"),
            html.Main(id="page", tabIndex=-1),
            dcc.Location(id="url", refresh=False),
            *(dcc.Store(id=name) for name in ("request", "response", "action", "outcome")),
            # Makes Dash load plotly.js, which thumbnails need, while the user picks a file.
            html.Div(dcc.Graph(config={"staticPlot": True}, responsive=False), hidden=True),
        ],
        theme=THEME,
        forceColorScheme="light",
    )
