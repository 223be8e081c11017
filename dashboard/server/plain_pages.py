"""Answers that stand without the dashboard: the sign-in form and refusals."""

from flask import Response, jsonify, render_template_string, request

_PAGE = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Chartfit</title>
<link rel="icon" href="data:,">
<style>
  body { font: 16px/1.5 system-ui, sans-serif; color: #1f2933; background: #f6f8fa; margin: 0 }
  main { max-width: 22rem; margin: 16vh auto; padding: 2rem; background: #fff;
         border: 1px solid #dde2e7; border-radius: 10px }
  h1 { margin: 0 0 1rem; font-size: 1.5rem }
  input, button { font: inherit; box-sizing: border-box; width: 100%; padding: .5rem .75rem;
                  margin-top: .35rem; border: 1px solid #7b8794; border-radius: 6px }
  button { margin-top: 1rem; color: #fff; background: #1864ab; border: 0; cursor: pointer }
  form + [role=alert] { color: #b42318; margin-bottom: 0 }
</style>
<main>
  <h1>Chartfit</h1>
  {% if action %}
  <form method="post" action="{{ action }}">
    <label>Password
      <input type="password" name="password" autocomplete="current-password" autofocus required>
    </label>
    <button>Sign in</button>
  </form>
  {% endif %}
  {% if message %}<p role="alert">{{ message }}</p>{% endif %}
</main>
</html>
"""


def wants_page() -> bool:
    """Whether a person is looking at the answer, rather than a script."""
    return "text/html" in request.headers.get("Accept", "")


def page(status: int, message: str = "", action: str = "") -> Response:
    """With an `action`, the page holds the sign-in form."""
    return Response(render_template_string(_PAGE, message=message, action=action), status)


def refusal(status: int, message: str) -> Response:
    response = page(status, message) if wants_page() else jsonify(error=message)
    response.status_code = status
    return response
