"""A response that the browser saves as a file."""

import re
import unicodedata
from typing import Any

from flask import Response


def file_stem(title: str) -> str:
    """A name that is safe in any header and on any file system."""
    letters = unicodedata.normalize("NFKD", title).encode("ascii", "ignore").decode()
    return "-".join(re.findall(r"[a-z0-9]+", letters.lower()))[:60].strip("-") or "chart"


def attachment(content: Any, title: str, ending: str, kind: str) -> Response:
    disposition = f'attachment; filename="{file_stem(title)}.{ending}"'
    return Response(content, mimetype=kind, headers={"Content-Disposition": disposition})
