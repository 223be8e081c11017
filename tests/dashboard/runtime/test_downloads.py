import csv
import io

import numpy as np
import pytest

import recommender
from dashboard.runtime.downloads import PASTED, file_stem
from tests.dashboard.server.clients import TABLE, upload, view_of


def download(client, address):
    while (response := client.get(address)).status_code == 202:
        pass
    return response


def run(code):
    names = {"__name__": "exported"}
    exec(code, names)
    return names["chart"]


@pytest.mark.parametrize("origin", ["example", "pasted", "file"])
def test_exported_code_runs_without_the_server(client, origin, tmp_path, monkeypatch):
    name = PASTED if origin == "pasted" else "people.csv"
    ref = "iris" if origin == "example" else upload(client, name=name)
    view = view_of(ref, "scatter", size=(300, 200), settings={"glyph": 7})
    code = download(client, f"/export/python?{view.query()}").text
    (tmp_path / "people.csv").write_bytes(TABLE)
    monkeypatch.chdir(tmp_path)
    chart = run(code)
    assert (chart.size, chart.params["glyph"]) == ((300, 200), 7)
    assert origin == "example" or ref not in code


def test_rows_in_a_spreadsheet_stay_text(client, monkeypatch):
    words = ["=1+1", "+x", "-x", "@x", " =x", "plain, with a comma"]
    text = io.StringIO()
    csv.writer(text).writerows(
        [["=a", "b", "c"], *([w, -n - 0.5, n * n + 0.5] for n, w in enumerate(words))]
    )
    view = view_of(upload(client, text.getvalue().encode()), "scatter", ("b", "c"), (300, 200))
    panel = recommender.RowsPanel('All "rows"\r\n', np.arange(len(words)))
    monkeypatch.setattr(recommender.Recommendation, "panels", lambda chart: [panel])
    response = download(client, f"/export/rows?{view.query()}&panel=0")
    assert response.headers["Content-Disposition"] == 'attachment; filename="all-rows.csv"'
    head, *rows = csv.reader(io.StringIO(response.data.decode("utf-8-sig")))
    assert head == ["'=a", "b", "c"]
    assert [row[0][0] for row in rows] == ["'"] * 5 + ["p"]
    assert rows[0][1] == "-0.5"
    assert download(client, f"/export/rows?{view.query()}&panel=1").status_code == 400


@pytest.mark.parametrize(
    ("title", "stem"), [("Größe ../je Tag", "groe-je-tag"), ("人口", "chart"), ("a" * 99, "a" * 60)]
)
def test_file_names_are_plain(title, stem):
    assert file_stem(title) == stem


def test_an_empty_report_is_refused(client):
    assert "Choose some first" in client.get("/export/report").json["error"]
