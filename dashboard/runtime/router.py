"""Routes the browser's address to a page, and responds with the regions that changed."""

from collections.abc import Callable, Mapping
from typing import Any

from dash import html

from dashboard.components.elements import link, problem
from dashboard.components.regions import changes
from dashboard.links import DERIVE, GALLERY, SETTING, WHERE, Query
from dashboard.runtime.jobs import Jobs, unexpected
from dashboard.runtime.messages import parse_request, part
from dashboard.runtime.polling import PollThrottle
from dashboard.runtime.request import PageRequest, Pending, Redirect
from recommender import Cancelled, ChartfitError

Page = Callable[[PageRequest], Any]


class Router:
    def __init__(self, pages: Mapping[str, Page], jobs: Jobs) -> None:
        self._pages, self._jobs, self._polls = pages, jobs, PollThrottle()

    def respond(self, message: Any) -> dict[str, Any]:
        request = parse_request(self._jobs, message)
        path, search = request.path, part(message, "search", str, "")
        reply: dict[str, Any] = {"serial": part(message, "serial", int, 0)}
        shown = part(message, "shown", dict, {})
        busy, page = self._jobs.scheduler.busy(), (path, search, request.window)
        if (
            request.settled
            and not request.cancelled
            and self._polls.can_wait(request.tab, page, busy)
        ):
            return reply | {"again": True, "unchanged": True}
        self._polls.forget(request.tab)
        with self._jobs.scheduler.running():
            reply |= self._render(request, path, search, shown)
        if reply.get("again") and not reply.get("progress"):
            self._polls.note(request.tab, page, request.awaited)
        return reply

    def _render(
        self, request: PageRequest, path: str, search: str, shown: dict[str, Any]
    ) -> dict[str, Any]:
        reply: dict[str, Any] = {}
        if request.cancelled:
            self._jobs.release(request.tab)
        try:
            request.query = Query(search)
            page = self._pages.get(path, _not_found)(request)
        except Redirect as address:
            return reply | {"redirect": str(address)}
        except Pending:
            page, reply["working"] = _waiting(), True
        except Cancelled as stop:
            page = _refused(request, path, "Stopped", str(stop), retry=True)
        except Exception as error:
            request.refusal = str(error if isinstance(error, ChartfitError) else unexpected(error))
            page = _refused(request, path, "That did not work", request.refusal)
        self._jobs.release(request.tab, keep=request.wanted)
        status = {"title": request.title, "progress": request.progress, "again": request.unfinished}
        reply |= {"refusal": request.refusal} if request.refusal else {}
        return reply | status | changes(page, shown)


def _waiting() -> html.Div:
    blocks = [html.Div(className=f"placeholder {shape}") for shape in ("title", "body")]
    return html.Div([html.H1("Working", className="unseen"), *blocks], className="page")


def _refused(
    request: PageRequest, path: str, title: str, message: str, retry: bool = False
) -> html.Div:
    ways_out = [link("Start again", "/", style="button")]
    query = request.query
    if query.get("data") and path != GALLERY:
        data = Query().changed({"data": query.get("data")})
        ways_out.insert(0, link("See the recommended charts", GALLERY, data, "button"))
    if query.under(SETTING):
        ways_out.insert(
            0, link("Reset the settings", path, query.without("size", SETTING), "button")
        )
    if query.all(WHERE) or query.under(DERIVE):
        plain = query.without(WHERE, DERIVE)
        ways_out.insert(0, link("Remove the filters and new columns", path, plain, "button"))
    if retry:
        ways_out.insert(0, link("Try again", path, query.text(), "button primary"))
    request.title = title
    return html.Div(problem(title, message, *ways_out), className="page")


def _not_found(request: PageRequest) -> html.Div:
    return _refused(
        request, "/", "There is no such page", "Check the link, or start from your data."
    )
