"""Drives the dashboard as a user does."""

from pathlib import Path
from urllib.parse import parse_qs, urlsplit

from tests.dashboard.server.clients import view_of

LOOPBACK = {"127.0.0.1", "localhost", "::1", None}
# Dash hands a key press or a click to our scripts a few tasks later, and renders later still.
STILL_IDLE = """async () => {
    for (let turn = 0; turn < 5; turn++) {
        await new Promise(next => setTimeout(() => requestAnimationFrame(next), 10));
        if (!window.chartfit?.idle?.()) return false;
    }
    return true;
}"""
GO = """address => {
    chartfit.tell(null);
    document.getElementById("keep-key")?.remove();
    chartfit.go(address);
}"""


def watch(page):
    """A list that collects the page's errors and its requests to other machines."""
    problems = []

    def on_console(message):
        if message.type == "error":
            problems.append(f"console: {message.text} ({message.location.get('url')})")

    def on_request(request):
        address = urlsplit(request.url)
        if address.scheme not in ("data", "blob") and address.hostname not in LOOPBACK:
            problems.append(f"request leaves loopback: {request.url}")

    page.on("console", on_console)
    page.on("pageerror", lambda error: problems.append(f"script: {error}"))
    page.on("request", on_request)
    return problems


class Driver:
    GRAPH = "#chart .js-plotly-plot"

    def __init__(self, page, address):
        self.page = page
        self.address = address.rstrip("/")

    def open(self, path="/"):
        """Go to a page. A tab that has the dashboard loaded and at rest need not load it again."""
        loaded = self.page.url.startswith(f"{self.address}/")
        if loaded and self.page.evaluate("() => window.chartfit?.idle?.()"):
            self.page.mouse.move(0, 0)
            # By way of another page, so that no fold, zoom or message is left from the last.
            for step in ("/nowhere", path):
                self.page.evaluate(GO, self.address + step)
                self.settle()
            return self.page
        self.page.goto(self.address + path)
        return self.settle()

    def settle(self):
        """Wait until the page has nothing left to ask, compute or draw."""
        while not self.page.evaluate(STILL_IDLE):
            self.page.wait_for_function("() => window.chartfit?.idle?.()")
        return self.page

    def upload(self, path):
        """Store a file without going through the start page, and give its reference."""
        path = Path(path)
        response = self.page.request.put(
            f"{self.address}/api/upload",
            params={"name": path.name},
            data=path.read_bytes(),
            headers={"Origin": self.address},
        )
        assert response.ok, response.text()
        return response.json()["ref"]

    def gallery(self, path):
        return self.open(f"/recommendations?data={self.upload(path)}")

    def chart(self, path, technique, columns=(), size=(800, 600), **settings):
        """Open the chart page of a file. A folder must be zipped first."""
        view = view_of(self.upload(path), technique, tuple(columns), size, settings=settings)
        self.open(f"/chart?{view.query()}")
        assert self.page.locator(self.GRAPH).count(), self.page.inner_text("main")
        return self.page

    def query(self):
        return parse_qs(urlsplit(self.page.url).query)

    def metric(self, name):
        """The unrounded value of a metric that the chart page shows."""
        return float(self.page.locator(f"[data-metric={name}]").first.get_attribute("data-value"))

    def click_at(self, x, y):
        """Click the chart where its axes have these values."""
        self.page.locator(self.GRAPH).scroll_into_view_if_needed()
        left, top = self.page.locator(self.GRAPH).evaluate(
            """(graph, [x, y]) => {
                const {xaxis, yaxis} = graph._fullLayout, box = graph.getBoundingClientRect();
                return [box.left + xaxis._offset + xaxis.d2p(x),
                        box.top + yaxis._offset + yaxis.d2p(y)];
            }""",
            [x, y],
        )
        self.page.mouse.move(0, 0)
        self.page.locator(self.GRAPH).evaluate("graph => Plotly.Fx.unhover(graph)")
        self.page.mouse.move(left, top)
        # Plotly reports a click only on what it has already found under the pointer.
        self.page.wait_for_function(
            "graph => document.querySelector(graph)._hoverdata?.length", arg=self.GRAPH
        )
        self.page.mouse.click(left, top)
        return self.settle()
