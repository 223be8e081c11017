"""Stacking sheets and dropped files, and picking one of the tables side by side."""

import re

from tests.dashboard.pages.test_meaning import field, query_of, reread, values_at
from tests.dashboard.server.clients import act, fetch, page_text, upload, view_of
from tests.reading.test_stacking import NORTH, SOUTH, book

FILES = {"feb.csv": b"k,v\nx,1\ny,5\n", "odd.csv": b"p,q\n1,2\n", "jan.csv": b"K,v\nx,2\ny,9\n"}


def bars(address, *columns):
    return view_of(query_of(address).get("data"), "bar", columns).query()


def dropped(client):
    refs = [upload(client, content, name) for name, content in FILES.items()]
    return refs, act(client, "stack", refs, "/")


def test_sheets_are_stacked_in_one_click_and_the_link_keeps_it(client):
    first = f"/recommendations?data={upload(client, book(North=NORTH, South=SOUTH), 'w.xlsx')}"
    assert "Stack the sheets" in page_text(client, first)
    stacked = reread(client, first, "read.stack", True)
    assert "6 rows" in page_text(client, stacked)
    assert "stack=True" in fetch(client, f"/export/python?{bars(stacked, 'Sheet', 'sold')}").text
    assert (
        reread(client, reread(client, stacked, "kind.Sheet", "text"), "read.stack", None) == first
    )
    assert "3 rows" in page_text(client, reread(client, stacked, "read.sheet", "South"))


def test_dropped_files_are_stacked_and_none_is_lost(client):
    _, outcome = dropped(client)
    stacked = outcome["go"]
    assert "1 more file did not match" in outcome["done"]
    assert list(values_at(client, bars(stacked, "File", "v"))["File"]) == ["jan", "feb"]
    code = fetch(client, f"/export/python?{bars(stacked, 'File', 'v')}").text
    assert "read(['feb.csv', 'jan.csv'])" in code
    assert all(name in page_text(client, "/") for name in ("feb.csv and 1 more", *FILES))
    alone = reread(client, stacked, "read.apart", True)
    assert "2 rows" in page_text(client, alone)
    assert reread(client, alone, "read.apart", None) == stacked


def test_a_stack_with_a_deleted_file_says_so(client):
    refs, outcome = dropped(client)
    assert "4 rows" in page_text(client, outcome["go"])
    act(client, "delete", refs[2])
    assert "has been deleted" in page_text(client, outcome["go"])
    assert "2 rows" in page_text(
        client, act(client, "reread", {"reset": True}, outcome["go"])["go"]
    )


def test_files_with_nothing_in_common_and_bad_lists(client):
    refs, _ = dropped(client)
    assert act(client, "stack", refs[:2], "/")["go"] == "/saved"
    for bad in ("x", [1], ["../x", refs[0]], [refs[0]] * 2):
        assert act(client, "stack", bad, "/")["refusal"]


def test_a_table_is_picked_from_those_side_by_side(client):
    ref = upload(client, b"item,n,,shop,staff\nTea,10,,A,3\nMilk,23,,B,4\nRice,7,,C,9\nSalt,9,,,\n")
    first = f"/recommendations?data={ref}"
    assert [choice["value"] for choice in field(client, first, "table-in")["data"]] == [
        "A:B",
        "D:E",
    ]
    assert "3 rows" in page_text(client, reread(client, first, "table-in", "D:E"))


def test_a_saved_view_of_a_stack_outlasts_unstacking(client):
    stacked = dropped(client)[1]["go"]
    act(client, "save_view", {"name": "By file"}, f"/chart?{bars(stacked, 'File', 'v')}")
    reread(client, stacked, "read.apart", True)
    page = page_text(client, "/saved")
    assert "By file" in page and "feb.csv and 1 more" in page
    values = values_at(client, re.search(r'"/chart\?([^"]+)"', page)[1])
    assert list(values["File"]) == ["jan", "feb"]


def test_a_bad_list_of_files_is_refused_while_they_are_apart(client):
    alone = reread(client, dropped(client)[1]["go"], "read.apart", True)
    assert act(client, "reread", {"name": "read.files", "value": 5}, alone)["refusal"]
