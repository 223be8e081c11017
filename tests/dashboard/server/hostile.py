"""Tables whose headers, cells and file name would all do something if they were not text."""

import io
import zipfile

import numpy as np
import pandas as pd

from tests.techniques.specialised import with_specialities

# Markup comes first and is short, so that a label which is cut to fit still holds it.
TAG = "<u>"
LINK = "<a href='http://127.0.0.1/'>x"
TEMPLATE = "%{q}"
SCRIPT = "<img src=x onerror='window.ran=1'><script>window.ran=1"
FILE_NAME = f"{TAG}'\";{SCRIPT}.csv"
FORMULAS = ("=1+1", "+A1", "-A1", "@SUM(A1)")


def hostile(word):
    return f'{TAG}{word}{TEMPLATE}{LINK}"\\&{SCRIPT}'


def table(rows=240):
    """Numbers with groups and an outlier, a time, and categories of which two nest."""
    random = np.random.default_rng(0)
    group = np.arange(rows) % 6
    numbers = random.normal(group[:, None] * [3, -2, 1, 2], 1, (rows, 4)).round(3) + 20
    numbers[0] = 400
    closing = "</script><!--"
    columns = {
        **{f"n{at}": numbers[:, at] for at in range(4)},
        "day": pd.date_range("2024-01-01", periods=rows),
        "top": [hostile(f"t{at // 2}") + closing for at in group],
        "sub": [hostile(f"s{at}") for at in group],
        "sum": [FORMULAS[at] for at in random.integers(0, 4, rows)],
        "who": [hostile(f"w{at}") for at in range(rows)],
    }
    return pd.DataFrame({hostile(name): values for name, values in columns.items()})


def specialised():
    return with_specialities(table(), hostile)


def hierarchy():
    """A table of nodes and their parents."""
    names = [hostile(f"k{at}") for at in range(40)]
    parents = [None, *(names[(at - 1) // 3] for at in range(1, 40))]
    return pd.DataFrame({"name": names, "parent": parents, hostile("size"): range(1, 41)})


def as_csv(frame):
    return frame.to_csv(index=False).encode()


def zipped(members):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as packing:
        for name, content in members.items():
            packing.writestr(name, content)
    return archive.getvalue()
