import errno
import gc
import io
import json
import os
import shutil
import weakref
from itertools import count
from types import SimpleNamespace

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import recommender
from dashboard.server import published
from dashboard.server import store as store_module
from dashboard.server.disk import FORMAT
from dashboard.server.errors import Missing, NoRoom, NotYours, TooLarge
from dashboard.server.names import clean_file_name, stored_name
from dashboard.server.saved import SavedWork
from dashboard.server.settings import Settings
from dashboard.server.store import Store
from recommender import ChartfitError
from tests.dashboard.server.clients import TABLE
from tests.outlines import WARDS, wards


@pytest.fixture
def make_store(tmp_path):
    return lambda **settings: Store(Settings(data_dir=tmp_path / "data", **settings))


def add(store, content=TABLE, name="people.csv", owner="ada"):
    return store.add(io.BytesIO(content), name, owner, len(content)).ref


def files_in(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def kind_of(store, ref, name):
    return store.open(ref).column(name).to_dict()["kind"]


def test_an_upload_keeps_its_bytes_and_opens_after_a_restart(make_store, tmp_path):
    ref = add(make_store())
    assert TABLE in files_in(tmp_path).values()
    restarted = make_store()
    assert [(entry.ref, entry.name) for entry in restarted.list("ada")] == [(ref, "people.csv")]
    assert restarted.open(ref).rows == 60
    assert restarted.open(ref) is restarted.open(ref)


def test_uploads_are_listed_to_their_owner_alone_and_changed_by_nobody_else(make_store):
    store = make_store()
    ref = add(store)
    assert store.list("bob") == []
    with pytest.raises(NotYours):
        store.rename(ref, "bob", "mine")
    with pytest.raises(NotYours):
        store.delete(ref, "bob")
    store.rename(ref, "ada", "The team")
    assert (store.entry(ref).name, store.open(ref).rows) == ("The team", 60)


def test_changed_options_give_a_new_link_and_leave_old_links_as_they_were(make_store):
    store = make_store()
    plain = add(store)
    adas = store.reread(plain, "ada", kinds={"height": "category"})
    bobs = store.reread(adas, "bob", kinds={"weight": "category"})
    store = make_store()
    assert [
        [kind_of(store, ref, name) for name in ("height", "weight")] for ref in (plain, adas, bobs)
    ] == [
        ["number", "number"],
        ["category", "number"],
        ["category", "category"],
    ]
    assert [entry.ref for entry in store.list("ada")] == [adas]
    assert store.reread(adas, "ada", kinds={"height": None}) == plain


@pytest.mark.parametrize(
    "changes",
    [{"scheduler": "anything"}, {"engine": "dask"}, {"name": "x"}, {"kinds": {"height": "odd"}}],
)
def test_options_that_fail_or_belong_to_the_administrator_are_not_kept(
    make_store, tmp_path, changes
):
    store = make_store()
    ref = add(store)
    before = files_in(tmp_path)
    with pytest.raises(ChartfitError):
        store.reread(ref, "ada", **changes)
    assert files_in(tmp_path) == before


def test_deleting_frees_all_the_room_and_ends_the_links(make_store):
    store = make_store()
    ref = store.reread(add(store), "ada", kinds={"height": "category"})
    store.delete(ref, "ada")
    assert store.disk.used() == 0
    with pytest.raises(Missing, match="deleted"):
        store.open(ref)


def test_a_ref_is_never_a_path(make_store, tmp_path):
    (tmp_path / "private.csv").write_bytes(TABLE)
    store = make_store()
    ref = add(store)
    for bad in (str(tmp_path / "private.csv"), "../../private.csv", f"{ref}/..", f"{ref}\n", None):
        with pytest.raises(Missing):
            store.open(bad)


@given(st.text(st.characters(exclude_categories=()), max_size=300) | st.text("./\\ac:", max_size=9))
def test_any_file_name_is_shown_on_one_line_and_stored_under_a_plain_one(name):
    shown = clean_file_name(name)
    assert 0 < len(shown) <= 200 and not set(shown) & set("/\\\r\n\0")
    assert stored_name(shown).replace(".", "").isalnum() and stored_name(shown).isascii()
    assert shown.encode().decode() == shown


def test_a_refusal_names_the_file_and_not_where_the_server_keeps_it(make_store, tmp_path):
    store = make_store()
    with pytest.raises(ChartfitError) as refusal:
        store.open(add(store, b"PAR1" + bytes(range(256)), "broken.parquet"))
    assert str(tmp_path) not in str(refusal.value)


@pytest.mark.parametrize("announced", [True, False])
@pytest.mark.parametrize(
    ("limit", "refusal", "words"),
    [({"max_upload": 50_000}, TooLarge, "50 kB"), ({"max_disk": 60_000}, NoRoom, "60 kB")],
)
def test_past_a_limit_nothing_is_stored_or_evicted(
    make_store, tmp_path, limit, refusal, words, announced
):
    store = make_store(**limit)
    add(store)
    before = files_in(tmp_path)
    with pytest.raises(refusal, match=words):
        store.add(io.BytesIO(bytes(55_000)), "large.csv", "bob", 55_000 if announced else None)
    assert files_in(tmp_path) == before


@pytest.mark.parametrize(
    ("content", "size", "words"), [(b"", 0, "empty"), (TABLE, 10**4, "cut short")]
)
def test_an_empty_or_unfinished_upload_is_not_kept(make_store, content, size, words):
    store = make_store()
    with pytest.raises(ChartfitError, match=words):
        store.add(io.BytesIO(content), "people.csv", "ada", size)
    assert store.disk.used() == 0


def test_an_upload_that_the_disk_cannot_hold_is_refused_before_it_starts(make_store, monkeypatch):
    usage = shutil.disk_usage(".")._replace(free=1000)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)
    with pytest.raises(NoRoom, match="disk is full"):
        add(make_store())


@pytest.mark.parametrize("call", ["open", "mkdir", "fsync", "replace"])
@pytest.mark.parametrize("change", ["upload", "rename", "save"])
def test_a_disk_that_fills_at_any_step_loses_nothing(
    make_store, tmp_path, monkeypatch, change, call
):
    store = make_store()
    ref, real = add(store), getattr(os, call)
    attempt = {
        "upload": lambda: add(store),
        "rename": lambda: store.rename(ref, "ada", store.entry(ref).name + "!"),
        "save": lambda: SavedWork(store.disk).save_view("ada", "View", f"data={ref}"),
    }[change]
    for working_calls in count():
        before, calls = files_in(tmp_path), count()

        def filling(*arguments, calls=calls, working_calls=working_calls, **keywords):
            if next(calls) == working_calls:
                raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
            return real(*arguments, **keywords)

        with monkeypatch.context() as patch:
            patch.setattr(os, call, filling)
            try:
                attempt()
            except NoRoom as refusal:
                assert "disk is full" in str(refusal)
                assert files_in(tmp_path) == before
            else:
                assert files_in(tmp_path) != before
        if next(calls) <= working_calls:
            break
    assert all(store.open(entry.ref).rows == 60 for entry in make_store().list("ada"))


def test_one_damaged_record_hides_no_other_upload(make_store, tmp_path):
    store = make_store()
    damaged, whole = add(store), add(store)
    (tmp_path / "data/uploads" / damaged / "upload.json").write_text('{"format": 1, "id"')
    assert [entry.ref for entry in store.list("ada")] == [whole]


def test_a_newer_format_is_refused_and_left_alone(make_store, tmp_path):
    add(make_store())
    (tmp_path / "data/chartfit.json").write_text(json.dumps({"format": FORMAT + 1}))
    before = files_in(tmp_path)
    with pytest.raises(ChartfitError, match="newer Chartfit"):
        make_store()
    assert files_in(tmp_path) == before


def test_open_datasets_are_bounded_in_bytes(make_store):
    store = make_store(cache=3_000_000)
    refs = [add(store) for _ in range(3)]
    opened = [store.open(ref) for ref in refs]
    assert store.open(refs[2]) is opened[2]
    assert store.open(refs[0]) is not opened[0]


def test_a_dataset_that_leaves_the_cache_leaves_memory(make_store):
    store = make_store(cache=1)
    data = store.open(add(store))
    assert all(chart.figure() for chart in recommender.recommend(data, top=3).recommended)
    table = weakref.ref(data.table)
    del data
    store.open(add(store))
    gc.collect()
    assert table() is None


def test_large_files_are_read_one_at_a_time_and_small_ones_meanwhile(make_store, monkeypatch):
    monkeypatch.setattr(store_module, "LARGE_FILE", len(TABLE))
    store, seen = make_store(), []
    first, second, small = add(store, TABLE * 2), add(store, TABLE * 2), add(store)

    def give_up(_share, message):
        raise recommender.Cancelled(message)

    def while_reading_the_first(_share, _message):
        if not seen:
            seen.append("reading")
            seen.append(store.open(small).rows)
            with recommender.watch_progress(give_up), pytest.raises(ChartfitError, match="Waiting"):
                store.open(second)

    with recommender.watch_progress(while_reading_the_first):
        rows = store.open(first).rows
    assert seen == ["reading", 60] and store.open(second).rows == rows


@pytest.fixture
def shared(tmp_path):
    (tmp_path / "shared/2024").mkdir(parents=True)
    (tmp_path / "shared/2024/people.csv").write_bytes(TABLE)
    return tmp_path / "shared"


def test_a_published_file_is_read_only_for_all_and_keeps_its_link(make_store, shared):
    store = make_store(publish=shared)
    [entry] = store.list("ada")
    assert (entry.name, entry.origin) == ("2024/people.csv", "published")
    with pytest.raises(NotYours):
        store.delete(entry.ref, "ada")
    store.reread(entry.ref, "ada", kinds={"height": "category"})
    assert make_store(publish=shared).open(entry.ref).rows == 60
    assert store.list("bob") == store.list("ada") == [entry]
    assert list(files_in(shared).values()) == [TABLE]


def test_changed_new_and_removed_published_files_are_picked_up(make_store, shared):
    store = make_store(publish=shared)
    ref = store.list("ada")[0].ref
    version = store.version(ref)
    assert store.open(ref).rows == 60
    (shared / "2024/people.csv").write_bytes(TABLE + b"180.5,80.25,red\n")
    assert store.open(ref).rows == 61 and store.version(ref) != version
    (shared / "2024/people.csv").rename(shared / "staff.csv")
    assert [entry.name for entry in store.list("ada")] == ["staff.csv"]
    with pytest.raises(Missing):
        store.open(ref)


def test_hidden_files_and_links_out_of_the_folder_are_not_published(make_store, shared, tmp_path):
    for path in (tmp_path / "private.csv", shared / ".hidden.csv", shared / "~$open.xlsx"):
        path.write_bytes(TABLE)
    (shared / "link.csv").symlink_to(tmp_path / "private.csv")
    store = make_store(publish=shared)
    [entry] = store.list("ada")
    (shared / entry.name).unlink()
    (shared / entry.name).symlink_to(tmp_path / "private.csv")
    with pytest.raises(Missing):
        store.open(entry.ref)


def test_files_on_the_command_line_are_offered_in_place(make_store, shared):
    store = make_store(files=(shared / "2024/people.csv",))
    [entry] = store.named_on_command_line()
    assert store.list("ada") == [entry] and store.open(entry.ref).rows == 60
    assert store.disk.used() == 0


def test_outlines_are_named_by_an_upload_and_never_by_a_path(make_store, tmp_path):
    store, shapes = make_store(), json.dumps(wards()).encode()
    (path := tmp_path / "wards.geojson").write_bytes(shapes)
    table, outlines = add(store), add(store, shapes, path.name)
    assert store.outline_files("ada") == {outlines: path.name}
    data = store.open(store.reread(table, "ada", outlines=outlines))
    assert (data.outlines.labels, data.given) == (WARDS, {"outlines": path.name})
    for wrong in (str(path), wards(), table):
        with pytest.raises(ChartfitError, match="outlines"):
            store.reread(table, "ada", outlines=wrong)


def test_a_published_file_outlives_choices_for_columns_that_it_lost(make_store, shared):
    store = make_store(publish=shared)
    kinds = {"height": "category", "weight": "category"}
    ref = store.reread(store.list("ada")[0].ref, "ada", kinds=kinds)
    with_role = store.reread(ref, "ada", kinds={"height": "number"}, roles={"height": "amount"})
    (shared / "2024/people.csv").write_bytes(TABLE.replace(b"height", b"length"))
    assert kind_of(store, ref, "weight") == "category" and store.open(ref) is store.open(ref)
    assert "the kind of “height”, the role of “height”." in store.open(with_role).notes[0]
    changed = store.reread(with_role, "ada", kinds={"length": "category"})
    assert store.entry(changed).options == {"kinds": {"weight": "category", "length": "category"}}
    with pytest.raises(ChartfitError, match="no column"):
        store.reread(changed, "ada", kinds={"typo": "number"})
    (shared / "2024/people.csv").write_bytes(TABLE)
    assert kind_of(store, ref, "height") == "category"


def test_a_published_hive_folder_is_followed_at_any_depth(make_store, tmp_path):
    (month := tmp_path / "shared/sales.parquet/year=2024/month=1").mkdir(parents=True)
    rows = pd.DataFrame({"amount": [1.5, 2.5]})
    rows.to_parquet(month / "a.parquet")
    store = make_store(publish=tmp_path / "shared")
    [entry] = store.list("ada")
    assert store.open(entry.ref).rows == 2 and store.open(entry.ref) is store.open(entry.ref)
    rows.to_parquet(month / "b.parquet")
    assert store.open(entry.ref).rows == 4
    rows[:1].to_parquet(month / "b.parquet")
    assert store.open(entry.ref).rows == 3
    (month / "a.parquet").unlink()
    assert store.open(entry.ref).rows == 1


def break_off_once(store, kinds):
    """The next read with these kinds fails, as when its worker is killed."""
    read = store.reader.read

    def failing(source, **options):
        if options.get("kinds") != kinds:
            return read(source, **options)
        store.reader.read = read
        raise recommender.TemporaryFailure("It broke off.")

    store.reader.read = failing


def test_a_read_that_breaks_off_is_not_taken_for_a_lost_column(make_store, shared):
    store, kinds = make_store(publish=shared), {"height": "category"}
    ref = store.reread(store.list("ada")[0].ref, "ada", kinds=kinds)
    (shared / "2024/people.csv").write_bytes(TABLE + b"150.5,50.25,red\n")
    break_off_once(store, kinds)
    with pytest.raises(recommender.TemporaryFailure):
        store.open(ref)
    assert kind_of(store, ref, "height") == "category"


@pytest.mark.parametrize("column", ["height", "weight"])
def test_a_replacement_that_breaks_off_drops_no_choice(make_store, column):
    store = make_store()
    id = add(store)
    refs = {n: store.reread(id, "ada", kinds={n: "category"}) for n in ("height", "weight")}
    break_off_once(store, {column: "category"})
    with pytest.raises(ChartfitError, match="old file was kept"):
        store.replace_file(id, "ada", add(store, TABLE + b"150.5,50.25,red\n"))
    assert kind_of(store, refs[column], column) == "category" and store.open(id).rows == 60


def test_a_folder_of_many_files_is_not_walked_for_each_request(make_store, tmp_path, monkeypatch):
    (folder := tmp_path / "shared/sales.parquet/year=2024").mkdir(parents=True)
    for n in range(published.MANY_FILES):
        (folder / f"{n}.parquet").touch()
    clock = SimpleNamespace(monotonic=lambda: 1.0)
    monkeypatch.setattr(published, "time", clock)
    store = make_store(publish=tmp_path / "shared")
    before = store.version(ref := store.list("ada")[0].ref)
    (folder / "new.parquet").touch()
    assert store.version(ref) == before
    clock.monotonic = lambda: 1.0 + published.LOOK_AGAIN_SECONDS
    assert store.version(ref) != before


def test_a_stack_that_lost_a_file_names_it_and_not_the_servers_path(make_store, tmp_path):
    store = make_store()
    ids = [add(store, name=name) for name in ("may.csv", "june.csv")]
    [ref] = store.stack(ids, "ada")
    next(tmp_path.glob(f"data/uploads/{ids[1]}/original/*")).unlink()
    with pytest.raises(ChartfitError, match=r"june\.csv") as refusal:
        make_store().open(ref)
    assert str(tmp_path) not in str(refusal.value)
