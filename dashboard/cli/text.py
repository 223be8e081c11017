"""Text on its way to a terminal. Whatever a file holds is shown, never obeyed."""

import json
import re
from typing import Any

import click

# Control characters, which start escape sequences; the marks that reverse the text around them;
# and the halves of characters that an undecodable file name leaves.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: object) -> str:
    """The text on one line, with each control character spelt out as Python would."""
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], str(text))


def print_json(value: Any) -> None:
    """Strict JSON in plain ASCII, which survives any terminal and any pipe."""
    click.echo(as_json(value), nl=False)


def as_json(value: Any) -> str:
    return json.dumps(value, indent=2, allow_nan=False) + "\n"
