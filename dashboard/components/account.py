"""The parts of the Saved page that say who the user is. See also `assets/account.js`."""

import dash_mantine_components as dmc
from dash import html

from dashboard.components.elements import button, folded, href
from dashboard.server.context import settings
from dashboard.server.identity import personal_key, short_id


def sign_out() -> html.Form | None:
    if not settings().password:
        return None
    submit = html.Button("Sign out", className="button")
    return html.Form(submit, action=href("/logout"), method="post", id="sign-out")


def identity() -> html.Div:
    why = ". Quote it to the administrator if you need help with your work. It is no secret."
    own_id = html.P(["Your user ID is ", html.Strong(short_id(), id="user-id"), why])
    return html.Div([own_id, _other_browser()], className="stack")


def _other_browser() -> html.Details | None:
    if (key := personal_key()) is None:
        return None
    field = dmc.TextInput(label="Key from another browser", name="key", required=True, w=320)
    submit = html.Button("Use that key", className="button")
    return folded(
        "Your personal key: get your work back, or use it in another browser",
        html.P(
            "This browser knows your work by the personal key below. Keep a copy to get your "
            "work back after clearing cookies. Whoever has the key can change and delete it."
        ),
        html.Div([html.Code(key, id="key"), button("Copy", "copy", "key")], className="buttons"),
        html.P("Entering another key replaces this one, so copy it first if you have work here."),
        html.Form(
            [field, submit],
            action=href("/api/key"),
            method="post",
            className="buttons",
            autoComplete="off",  # or the browser would offer the key to the next person
        ),
        html.P(
            "Lost a key? Give the administrator your user ID and the name of a file that you "
            "uploaded. They can move your work here."
        ),
        style="box",
    )
