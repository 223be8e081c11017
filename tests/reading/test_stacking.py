"""Sheets and files with the same columns, read as one table."""

import random

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from recommender import ChartfitError, chart, read, stackable_groups, to_code
from recommender.reading.stacking.parts import file_labels, in_order
from tests.reading.tables import cells, kinds_of, said
from tests.reading.test_formats import saved, workbook
from tests.reading.test_properties import random_table, shown, written

NORTH = [["item", "sold"], ["Tea", 5], ["Milk", 8], ["Rice", 2]]
SOUTH = [["item", "sold"], ["Tea", 1], ["Milk", 30], ["Rice", 4]]


def book(**sheets):
    return saved(workbook(**sheets).save)


def files(folder, **texts):
    for name, text in texts.items():
        (folder / f"{name}.csv").write_text(text)
    return [folder / f"{name}.csv" for name in texts]


@settings(max_examples=25)
@given(st.integers(0, 10**6))
def test_a_table_cut_into_untidy_sheets_comes_back_whole(seed):
    rng = random.Random(seed)
    sheets, expected = {}, []
    for month in ["January", "February", "March", "April"][: rng.randint(2, 4)]:
        names = rng.sample(["Shop name", "Sold", "Cost"], 3)
        rows = [
            {"Shop name": shop, "Sold": rng.randint(1, 900), "Cost": rng.randint(1, 9999) / 4}
            for shop in ["Oak", "Elm", "Ash", "Fir", "Yew"][: rng.randint(3, 5)]
        ]
        total = {n: "Total" if n == "Shop name" else sum(r[n] for r in rows) for n in names}
        spell = rng.choice([str, str.upper, lambda name: name.replace(" ", "_") + " "])
        sheets[month] = [
            *rng.choice([[], [[f"Sales in {month}"], []]]),
            list(map(spell, names)),
            *([row[name] for name in names] for row in rows + rng.choice([[], [total]])),
        ]
        expected += [{"Sheet": month, **row} for row in rows]
    data = read(book(**dict(rng.sample(list(sheets.items()), len(sheets)))), stack=True)
    found = {name.replace("_", " ").capitalize(): values for name, values in cells(data).items()}
    assert found == pd.DataFrame(expected).to_dict("list")
    assert data.column("Sheet").order == data.stacked == tuple(sheets)


@pytest.mark.parametrize("seed", range(8))
def test_files_in_different_dialects_come_back_whole(tmp_path, seed):
    rows = 6_000 if seed < 2 else 30
    table = {k: v for k, v in random_table(seed, rows).items() if k != "day"}
    first, rest = ({k: v[cut] for k, v in table.items()} for cut in (slice(12), slice(12, None)))
    (tmp_path / "b").write_bytes(written(first, seed))
    (tmp_path / "a").write_text(pd.DataFrame(rest).to_csv(index=False), "utf-8")
    found = cells(read([tmp_path / "b", tmp_path / "a"]))
    assert found == {"File": ["b"] * 12 + ["a"] * (rows - 12), **shown(table)}


def test_the_notes_offer_stacking_and_say_what_was_left_out():
    staff = [["name", "age"], ["Al", 30], ["Bo", 41]]
    total = [["item", "sold"], ["Tea", 6], ["Milk", 38], ["Rice", 6]]
    sheets = workbook(South=SOUTH, Staff=staff, North=NORTH, Old=NORTH, Blank=[], Total=total)
    sheets["Old"].sheet_state = "hidden"
    content = saved(sheets.save)
    assert said(read(content), "can be stacked with “North” and “Total”")
    assert not read(content, sheet="Staff").stackable
    assert said(read(content, sheet="Staff", stack=True), "Nothing was stacked")
    data = read(content, sheet="North", stack=True)
    assert (data.stacked, sum(cells(data)["sold"])) == (("South", "North"), 50)
    for words in (
        "“Staff”. It has other",
        "“Old”. It is hidden",
        "“Blank”. It has no",
        "“Total”. It adds",
    ):
        assert said(data, f"Left out {words}")


def test_a_column_that_one_part_lacks_is_empty_there():
    data = read(
        book(A=[[*"abd"], ["x", 1, 3], ["y", 4, 6]], B=[[*"abcd"], ["z", 7, 8, 9]]), stack=True
    )
    assert (list(cells(data)), cells(data)["c"]) == (["Sheet", *"abcd"], [None, None, 8])
    assert said(data, "“c”: not in “A”")


def test_types_are_decided_over_all_parts(tmp_path):
    first = "day,zip,size\n01/02/2024,10115,1\n03/02/2024,20095,2\n"
    paths = files(
        tmp_path, a=first, b="day,zip,size\n25/03/2024,01067,big\n26/03/2024,01069,huge\n"
    )
    typed = {"day": pd.to_datetime(["2024-04-05"]), "zip": [80331], "size": [3.0]}
    pd.DataFrame(typed).to_parquet(tmp_path / "c.parquet")
    found = cells(read([*paths, tmp_path / "c.parquet"]))
    assert found["day"] == ["2024-02-01", "2024-02-03", "2024-03-25", "2024-03-26", "2024-04-05"]
    assert found["zip"] == ["10115", "20095", "01067", "01069", "80331"]
    assert found["size"] == ["1", "2", "big", "huge", "3"]


def test_each_file_keeps_its_decimal_mark(tmp_path):
    paths = files(tmp_path, a="k;v\nx;1,5\ny;1.200\nz;2,125\n", b="k,v\nx,2.5\ny,1.200\n")
    assert cells(read(paths))["v"] == [1.5, 1200, 2.125, 2.5, 1.2]


@pytest.mark.parametrize(
    ("one", "other", "values"),
    [
        ('k,v\nx,"1,200"\ny,"2,500"\n', "k;v\nx;1,5\ny;2,25\n", [1200, 2500, 1.5, 2.25]),
        ("k,v\nx,1.125\ny,2.250\n", "k;v\nx;1,5\ny;2,25\n", [1.125, 2.25, 1.5, 2.25]),
        ("k;v\nx;1,125\ny;2,250\n", "k,v\nx,1.5\ny,2.25\n", [1.125, 2.25, 1.5, 2.25]),
        ("k;v\nx;1,125\ny;2,250\n", 'k,v\nx,"1,200"\ny,7\n', [1.125, 2.25, 1200, 7]),
        ("k;v\nx;1.200\ny;2.500\n", "k;v\nx;1,5\ny;2,25\n", [1200, 2500, 1.5, 2.25]),
    ],
)
def test_a_file_takes_no_decimal_mark_from_one_of_another_dialect(tmp_path, one, other, values):
    paths = files(tmp_path, a=one, b=other)
    assert cells(read(paths))["v"] == values
    assert cells(read(paths[::-1]))["v"] == values[2:] + values[:2]


def test_a_part_is_not_left_out_for_its_length_alone():
    def sales(rows, step):
        return [["item", "quantity", "paid"], *([f"x{n}", 1, n * step + 3] for n in range(rows))]

    jan, feb = sales(6, 2), sales(6, 5)
    data = read(book(Jan=jan, Feb=feb, Mar=sales(12, 7)), stack=True)
    assert data.stacked == ("Jan", "Feb", "Mar") and not said(data, "leave it out")
    assert read(book(Jan=jan, Feb=feb, Both=jan + feb[1:]), stack=True).stacked == ("Jan", "Feb")


def test_a_part_that_may_count_twice_is_warned_of():
    both = [["item", "sold"], ["Tea", 6], ["Milk", 38], ["Rice", 6]]
    assert said(read(book(N=NORTH, S=SOUTH, Land=both), stack=True), "If “Land” sums up")
    assert said(read(book(N=NORTH, Copy=NORTH), stack=True), "“Copy” has the same rows as “N”")


def test_the_new_column_takes_a_free_name_and_years_stay_labels():
    rows = [["sheet", "n"], ["a", 1], ["b", 2]]
    data = read(book(**{"2024": rows, "2023": rows}), stack=True)
    assert kinds_of(data) == {"Sheet (2)": "category", "sheet": "category", "n": "number"}
    assert data.column("Sheet (2)").order == ("2024", "2023")


@pytest.mark.parametrize(
    "ordered",
    [["Dec 2023", "Jan 2024", "Feb 2024"], ["sales-jan-24", "sales-feb-24"], ["März", "Mai"]],
)
def test_months_are_put_in_calendar_order(ordered):
    assert in_order(ordered[::-1]) == ordered


def test_other_names_keep_their_order_and_are_told_apart():
    assert in_order(["May", "Bob", "Jan"]) == ["May", "Bob", "Jan"]
    assert file_labels(["x/a.csv.gz", "x/b.2024"]) == ["a", "b.2024"]
    assert file_labels(["2023/a.csv", "2024/a.csv"]) == ["2023/a", "2024/a"]
    assert file_labels(["a.csv", "a.csv"]) == ["a", "a (2)"]


def test_the_sheets_of_several_workbooks(tmp_path):
    for name in "ab":
        (tmp_path / f"{name}.xlsx").write_bytes(book(North=NORTH, South=SOUTH))
    data = read(sorted(tmp_path.iterdir()), stack=True)
    assert data.stacked == ("a: North", "a: South", "b: North", "b: South")
    assert list(cells(data)) == ["File", "Sheet", "item", "sold"]


def test_files_that_do_not_fit_are_named(tmp_path):
    paths = files(tmp_path, odd="p,q\n1,2\n", a="k,v\nx,1\n", void="", b="k,v\ny,2\n")
    assert stackable_groups(paths) == [[1, 3]]
    data = read(paths)
    assert (data.name, data.stacked) == ("a.csv and 1 more", ("a", "b"))
    assert said(data, "Left out “odd”") and said(data, "'void.csv' is empty")
    for bad, cause in (
        (paths[:2], "No two of these"),
        ([paths[1], paths[1]], "listed twice"),
        ([*paths, "absent.csv"], "no file"),
    ):
        with pytest.raises(ChartfitError, match=cause):
            read(bad)


def test_a_stack_outlasts_reading_again_an_engine_and_exported_code(tmp_path):
    paths = files(tmp_path, feb="k,v\nx,1\ny,5\n", jan="k,v\nx,2\ny,9\n")
    (tmp_path / "w.xlsx").write_bytes(
        book(feb=[[*"kv"], ["x", 1], ["y", 5]], jan=[[*"kv"], ["x", 2], ["y", 9]])
    )
    assert cells(read(paths, engine="duckdb")) == cells(read(paths))
    for data in (read(paths), read(tmp_path / "w.xlsx", stack=True)):
        data, scope = read(data, kinds={"v": "number"}), {"__name__": "exported"}
        exec(to_code(chart(data, "bar", [data.columns[0].name, "v"])), scope)
        assert cells(scope["data"])["v"] == [2, 9, 1, 5]
