"""A damaged record is kept, is reported, and spoils only itself."""

import json
import shutil
from pathlib import Path

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from dashboard.app import create_app
from dashboard.server.context import services
from dashboard.server.errors import Missing
from dashboard.server.settings import DatabaseSetting, Settings
from dashboard.server.store import Store
from recommender import PostgresAddress
from tests.dashboard.server.clients import act, admin, page_text, upload
from tests.dashboard.server.test_saved import FORMAT_1_KEY

FIXTURE = Path(__file__).parent / "format-3"
ABSENT = object()
ODD = [
    ABSENT,
    None,
    True,
    -1,
    10**400,
    1e300,
    float("nan"),
    "",
    "../x",
    "\ud800",
    [],
    [[]],
    {"a": 1},
]
VALUES = st.sampled_from(ODD) | st.recursive(
    st.none() | st.integers() | st.floats() | st.text(max_size=5),
    lambda inner: (
        st.lists(inner, max_size=2) | st.dictionaries(st.text(max_size=5), inner, max_size=2)
    ),
    max_leaves=3,
)


def places(value, above=()):
    """The path to each field, at any depth."""
    if not isinstance(value, dict | list):
        return
    for key in value if isinstance(value, dict) else range(len(value)):
        yield (*above, key)
        yield from places(value[key], (*above, key))


RECORDS = sorted(path.relative_to(FIXTURE).as_posix() for path in FIXTURE.glob("*/**/*.json"))
FIELDS = [
    (name, place) for name in RECORDS for place in places(json.loads((FIXTURE / name).read_text()))
]


class Site:
    """The fixture's work, and beside it a sound upload, view and board of the same user."""

    def __init__(self, root):
        self.root = Path(shutil.copytree(FIXTURE, root))
        server = create_app(Settings(data_dir=root)).server
        self.client, self.store, self.saved = (
            server.test_client(),
            services(server).store,
            services(server).saved,
        )
        self.client.set_cookie("chartfit_key", FORMAT_1_KEY)
        [self.view], [self.board], [self.upload] = (
            [p.stem for p in root.glob(f"{kind}/*")] for kind in ("views", "boards", "uploads")
        )
        self.owner = self.saved.views.get(self.view).owner
        self.saved.save_view(
            self.owner, "Sound view", f"data={upload(self.client, name='sound.csv')}"
        )
        self.other_board = self.saved.boards.add(self.owner, "Sound board").id
        self.saved.pin(self.other_board, self.owner, self.view)

    def withstands(self, name, content):
        path = self.root / name
        sound = path.read_bytes()
        path.write_bytes(content)
        try:
            page = page_text(self.client, "/saved")
            assert all(name in page for name in ("sound.csv", "Sound view", "Sound board"))
            hidden = {
                "uploads": self.upload not in [e.ref[:32] for e in self.store.list(self.owner)],
                "views": self.saved.views.find(self.view) is None,
                "boards": self.saved.boards.find(self.board) is None,
            }
            assert {kind for kind in hidden if hidden[kind]} <= {name.partition("/")[0]}
            if name.startswith("views"):
                address = f"/board?id={self.other_board}"
                assert "refusal" not in act(self.client, "add_heading", {"name": "More"}, address)
                heading = self.saved.tiles(self.saved.boards.get(self.other_board))[-1]
                act(self.client, "remove_tile", {"id": heading.id}, address)
                assert self.saved.boards.get(self.other_board).pins == [self.view]
            if name.startswith("boards") and not hidden["boards"]:
                assert "Copy link" in page_text(self.client, f"/board?id={self.board}")
            checked = admin(self.root, "check", "--json")
            found = [one["path"] for one in json.loads(checked.stdout)["findings"]]
            assert checked.exit_code == bool(found)
            # Another text as the owner makes a sound record, of someone else.
            assert found == [name] or not any(hidden.values()) or self.owner.encode() not in content
            assert admin(self.root, "list").exit_code == 0
            assert path.read_bytes() == content
            return page, found
        finally:
            path.write_bytes(sound)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    return Site(tmp_path_factory.mktemp("damage") / "data")


def with_value(name, place, value):
    parent = record = json.loads((FIXTURE / name).read_text())
    for key in place[:-1]:
        parent = parent[key]
    if value is ABSENT:
        del parent[place[-1]]
    else:
        parent[place[-1]] = value
    return json.dumps(record, indent=1).encode()


@settings(phases=[Phase.generate])
@given(st.sampled_from(FIELDS), VALUES)
def test_any_value_in_any_field_spoils_only_its_record(site, field, value):
    site.withstands(field[0], with_value(*field, value))


def test_every_field_of_the_wrong_type_is_reported(site):
    for name, place in FIELDS:
        assert (
            name
            in site.withstands(name, with_value(name, place, [[]] if place[-1] != "tiles" else 7))[
                1
            ]
        ), place


@pytest.mark.parametrize("name", RECORDS)
def test_a_truncated_record_is_reported_to_its_owner_and_the_administrator(site, name):
    page, found = site.withstands(name, (FIXTURE / name).read_bytes()[:-9])
    said = "reading options were lost" if name.startswith("readings") else "1 damaged item"
    assert found == [name] and said in page
    for content in (b"", b"\xff\0", b"[" * 100_000):
        assert site.withstands(name, content)[1] == [name]


def test_choosing_the_same_options_again_mends_their_links(site):
    ref = site.store.reread(site.upload, "a colleague", kinds={"sales": "category"})
    (path := site.root / "readings" / f"{ref.replace('.', '/')}.json").write_text("{")
    with pytest.raises(Missing, match="data is intact"):
        site.store.open(ref)
    site.store.reread(site.upload, "a colleague", kinds={"sales": "category"})
    assert site.store.open(ref).rows == 40
    path.unlink()


@pytest.mark.parametrize("tables", [7, [7], [["one"]], [[1, 2]]])
def test_a_damaged_list_of_tables_does_not_stop_the_server(tmp_path, tables):
    shop = DatabaseSetting("shop", PostgresAddress(f"postgresql:///shop?host={tmp_path}"))
    chosen = Settings(data_dir=tmp_path, databases=(shop,))
    store = Store(chosen)
    store.disk.write(store.databases[0]._path, {"tables": tables})
    assert Store(chosen).databases[0].tables == []
