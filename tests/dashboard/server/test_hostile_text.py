import ast
import csv
import gzip
import io
import json
import re
from contextlib import suppress
from html.parser import HTMLParser
from itertools import product
from urllib.parse import quote

import pytest
from PIL import Image

import recommender
from recommender import Change, ChartfitError, FigurePanel, RowsPanel
from tests.dashboard.server import hostile
from tests.dashboard.server.clients import TABLE, fetch, page_text, upload, view_of
from tests.techniques.specialised import SPECIALISED

TECHNIQUES = [technique.name for technique in recommender.all_techniques()]
# Plotly draws none of these.
UNDRAWN = {"ids", "parents", "uid", "meta", "legendgroup", "offsetgroup", "uirevision"}
CHOICES = ("n0", "top", "n0 n1", "top sub", "top n0", "day n0", "n0 n1 top", "top sub n0",
           "day n0 top", "n0 n1 top n2", "top sub sum", "n0 n1 n2 n3 top", "who n0")  # fmt: skip


@pytest.fixture(scope="module")
def datasets():
    return [recommender.read(frame) for frame in (hostile.table(), hostile.hierarchy())]


def charts_of(technique, datasets):
    """The technique on each dataset, and on every choice of columns that it takes."""
    asked = [(data, None) for data in datasets]
    asked += [(datasets[0], [*map(hostile.hostile, names.split())]) for names in CHOICES]
    for data, columns in asked:
        with suppress(ChartfitError):
            yield recommender.chart(data, technique, columns, (900, 700))


def drawn_texts(node, path=""):
    if isinstance(node, str):
        yield path, node
    elif isinstance(node, list):
        for item in node:
            yield from drawn_texts(item, path)
    elif isinstance(node, dict):
        quotes = any("customdata" in str(v) for k, v in node.items() if k.endswith("template"))
        for key in set(node) - UNDRAWN - (set() if quotes else {"customdata"}):
            yield from drawn_texts(node[key], f"{path}.{key}")


def assert_inert(charts):
    texts = []
    for chart in charts:
        figures = [chart.figure(), chart.thumbnail()]
        figures += [panel.figure for panel in chart.panels() if isinstance(panel, FigurePanel)]
        texts += [text for figure in figures for text in drawn_texts(json.loads(figure.to_json()))]
    assert any("&lt;u&gt;" in text for _, text in texts), "no figure shows the user's text"
    live = re.compile(r"<u>|<a |<img|<script|&amp;lt;")
    assert {path for path, text in texts if live.search(text)} == set()
    assert {p for p, text in texts if p.endswith("template") and hostile.TEMPLATE in text} == set()


@pytest.mark.parametrize("technique", TECHNIQUES)
def test_every_figure_shows_markup_as_text(technique, datasets):
    special = [recommender.read(hostile.specialised())] * (technique in SPECIALISED)
    assert_inert(charts_of(technique, special or datasets))


class Elements(HTMLParser):
    def __init__(self, page):
        super().__init__()
        self.tags, self.attributes = [], set()
        self.feed(page)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes |= {name for name, _ in attributes}


@pytest.fixture
def client(make_app):
    return make_app().test_client()


@pytest.fixture
def view(client):
    ref = upload(client, hostile.as_csv(hostile.table()), quote(hostile.FILE_NAME))
    return view_of(ref, "bar", (hostile.hostile("top"), hostile.hostile("n0")), (800, 600))


def test_exported_pages_gain_no_element(client, view):
    plain = view_of(upload(client), "bar", ("team", "height"), (800, 600))
    for route in ("/export/html?{}", "/export/report?pick={}"):
        queries = [v.query() if "html" in route else quote(v.query()) for v in (view, plain)]
        theirs, ours = (Elements(fetch(client, route.format(query)).text) for query in queries)
        assert theirs.tags.count("script") == ours.tags.count("script")
        assert (set(theirs.tags), theirs.attributes) == (set(ours.tags), ours.attributes)


def test_generated_code_holds_the_text_as_strings_and_runs(client, view, tmp_path, monkeypatch):
    code = fetch(client, f"/export/python?{view.query()}").text
    strings = {node.value for node in ast.walk(ast.parse(code)) if isinstance(node, ast.Constant)}
    assert {hostile.FILE_NAME, *view.spec.columns} <= strings
    assert str(tmp_path) not in code
    monkeypatch.chdir(tmp_path)
    (tmp_path / hostile.FILE_NAME).write_bytes(hostile.as_csv(hostile.table()))
    exec(code, names := {"__name__": "exported"})
    assert set(names["chart"].columns) == set(view.spec.columns)


def test_download_headers_hold_a_plain_name(client, view):
    name = quote('a"\r\nSet-Cookie: b=c;é.csv')
    other = view_of(upload(client, TABLE, name), "bar", ("team",), (800, 600))
    for one in (view, other):
        routes = [f"/export/{kind}?{one.query()}" for kind in ("html", "python")]
        for route in (*routes, f"/export/report?pick={quote(one.query())}"):
            header = fetch(client, route).headers["Content-Disposition"]
            assert re.fullmatch(r'attachment; filename="[a-z0-9-]+\.(html|py)"', header)


def test_exported_rows_start_no_formula(client):
    frame = hostile.table().rename(columns={hostile.hostile("sum"): "=A1"})
    columns = tuple(map(hostile.hostile, ("n0", "n1", "n2", "n3")))
    view = view_of(upload(client, hostile.as_csv(frame)), "projection", columns, (800, 600))
    chart = recommender.chart(frame, view.spec.technique, columns, method="pca")
    change = chart.brush({"x": [-1e9, 1e9], "y": [-1e9, 1e9]})
    panels = chart.changed(change).panels()
    place = [isinstance(panel, RowsPanel) for panel in panels].index(True)
    query = view.changed(Change({"method": "pca"})).changed(change).query()
    text = fetch(client, f"/export/rows?{query}&panel={place}").text
    header, *rows = csv.reader(io.StringIO(text.removeprefix("\ufeff")))
    assert {row[header.index("'=A1")] for row in rows} == {f"'{f}" for f in hostile.FORMULAS}


def picture(red=255):
    Image.new("RGB", (8, 8), (red, 0, 90)).save(file := io.BytesIO(), "png")
    return file.getvalue()


@pytest.mark.parametrize("technique", ["projection", "hierarchical_projection"])
def test_the_names_of_pictures_and_their_folders_stay_text(technique, tmp_path):
    pictures = {
        f"{hostile.TAG}folder{n % 3}/{hostile.TAG}{n}{hostile.TEMPLATE}.png": picture(n * 20)
        for n in range(12)
    }
    (tmp_path / "pictures.zip").write_bytes(hostile.zipped(pictures))
    assert_inert([recommender.chart(tmp_path / "pictures.zip", technique, method="pca")])


def test_an_archive_writes_nowhere(client, tmp_path):
    places = ("../", "../../../../", f"{tmp_path}/", "..\\..\\")
    for place, pictures in product(places, (0, 4)):
        members = {f"{place}escaped{n}.png": picture() for n in range(pictures)}
        ref = upload(client, hostile.zipped({f"{place}escaped.csv": TABLE, **members}), "a.zip")
        before = set(tmp_path.rglob("*"))
        assert "fault of its own" not in page_text(client, f"/recommendations?data={ref}")
        assert set(tmp_path.rglob("*")) == before
    assert not [*tmp_path.parent.glob("escaped*"), *tmp_path.parent.parent.glob("escaped*")]


@pytest.mark.parametrize("name", ["a.csv.gz", "a.zip"])
def test_an_archive_does_not_unpack_without_bound(client, name):
    content = b"a,b\n" + b"1,1\n" * 15_000_000
    packed = gzip.compress(content) if name.endswith("gz") else hostile.zipped({"a.csv": content})
    page = page_text(client, f"/recommendations?data={upload(client, packed, name)}")
    assert "unpack" in page and "limit" in page


def test_an_upload_cannot_name_a_file_on_the_server(make_app, tmp_path):
    server = make_app()
    (tmp_path / "private.png").write_bytes(picture())
    paths = [tmp_path / "private.png", "../../../../private.png"] * 10
    content = "file,n\n" + "".join(f"{path},{n}\n" for n, path in enumerate(paths))
    # An upload of this name is stored under its own name.
    ref = upload(server.test_client(), content.encode(), "data.csv")
    assert server.extensions["chartfit"].store.open(ref).media is None
