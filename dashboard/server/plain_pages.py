"""Answers that stand without the dashboard: the sign-in form and refusals."""

from flask import Response, jsonify, render_template_string, request

_PAGE = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Chartfit</title>
{% if onward %}<meta http-equiv="refresh" content="0; url={{ onward }}">{% endif %}
<link rel="icon" href="data:,">
<style>
  body { font: 16px/1.5 system-ui, sans-serif; color: #1f2933; background: #f6f8fa; margin: 0 }
  main { max-width: 22rem; margin: 16vh auto; padding: 2rem; background: #fff;
         border: 1px solid #dde2e7; border-radius: 10px }
  h1 { margin: 0 0 1rem; font-size: 1.5rem }
  input, button { font: inherit; box-sizing: border-box; width: 100%; padding: .5rem .75rem;
                  margin-top: .35rem; border: 1px solid #7b8794; border-radius: 6px }
  button { margin-top: 1rem; color: #fff; background: #1864ab; border: 0; cursor: pointer }
  details { margin-top: .75rem }
  summary { cursor: pointer }
  summary, small { font-size: .875rem; color: #52606d }
  small { display: block; margin-top: .35rem }
  form + [role=alert] { color: #b42318; margin-bottom: 0 }
</style>
<main>
  <h1>Chartfit</h1>
  {% if action %}
  <form method="post" action="{{ action }}">
    <label>Password
      <input type="password" name="password" autocomplete="current-password" autofocus required>
    </label>
    <details {{ "open" if key }}>
      <summary>Signed out earlier? Get your work back</summary>
      <label>Personal key
        <input name="key" value="{{ key }}" autocomplete="off" spellcheck="false">
      </label>
      <small>If it is lost, sign in without it and give the administrator the user ID on the
        Saved page.</small>
    </details>
    {% if wanted %}<input type="hidden" name="next" value="{{ wanted }}">{% endif %}
    <button>Sign in</button>
  </form>
  {% endif %}
  {% if message %}<p role="alert">{{ message }}</p>{% endif %}
  {% if onward %}<p><a href="{{ onward }}">Continue</a></p>{% endif %}
  {% if back %}<p><a href="{{ back }}">Go back</a></p>{% endif %}
</main>
</html>
"""


def wants_page() -> bool:
    """Whether a person is looking at the answer, rather than a script."""
    return "text/html" in request.headers.get("Accept", "")


def sign_in(status: int, message: str, action: str, wanted: str = "") -> Response:
    """The form keeps a key that was typed. `wanted` is a link too long to be part of `action`."""
    key = request.form.get("key", "")
    return _page(status, message=message, action=action, wanted=wanted, key=key)


def forward(address: str) -> Response:
    """A redirect that needs no header."""
    return _page(200, onward=address)


def _page(status: int, **parts: str) -> Response:
    return Response(render_template_string(_PAGE, **parts), status)


def refusal(status: int, message: str, back: str = "") -> Response:
    response = _page(status, message=message, back=back) if wants_page() else jsonify(error=message)
    response.status_code = status
    return response
