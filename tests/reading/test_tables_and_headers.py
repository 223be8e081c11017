"""Finding the table among others, its header among other lines, and its columns."""

import random
import re

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from recommender import ChartfitError, read
from tests.reading.tables import cells, said
from tests.reading.test_formats import saved, workbook


def random_block(rng, letter, width, rows):
    table = {f"{letter} name": [f"{letter} item {at}" for at in range(rows)]}
    for column in "uvwxyz"[: width - 1]:
        table[letter + column] = [rng.randint(1, 999) + 0.5 for _ in range(rows)]
    return table


@settings(max_examples=30)
@given(st.integers(0, 10**6))
def test_each_of_several_tables_can_be_picked(seed):
    rng = random.Random(seed)
    lengths = [rng.randint(9, 20), *(rng.randint(2, 3) for _ in range(rng.randint(1, 2)))]
    tables = [random_block(rng, "abc"[n], rng.randint(2, 7), k) for n, k in enumerate(lengths)]
    title = rng.choice(["", "A title\n"])
    text = "\n".join(title + pd.DataFrame(table).to_csv(index=False) for table in tables)
    data = read(text)
    assert cells(data) == tables[0]
    (note,) = [note for note in data.notes if "tables" in note]
    rows = map(int, re.findall(r"(\d+) for", note))
    for row, table in zip(rows, tables[1:], strict=True):
        picked = read(text, header_row=row)
        assert cells(picked) == table
        assert picked.header_rows.keys() == data.header_rows.keys()
        assert said(picked, f"There are {len(tables)} tables")


def test_a_repeated_header_opens_a_table_only_below_a_total():
    first, second = "k,v\na,5\nb,7\n", "\nk,v\nc,1\nd,3\n"
    assert cells(read(first + second))["v"] == [5, 7, 1, 3]
    assert cells(read(f"{first}Grand Total,12\n{second}Grand Total,4\n"))["v"] == [5, 7]


def test_a_long_table_of_words_above_a_short_wide_one():
    rows = "".join(f"W{n % 3},May,G{n}\n" if n % 4 == 0 else f",,G{n}\n" for n in range(16))
    data = read(
        f"ward,month,guest\n{rows}\nTrips\nward,to,by,why,cost\nW1,A,bus,x,3\nW2,B,car,y,4\n"
    )
    assert (data.rows, list(cells(data))) == (16, ["ward", "month", "guest"])
    assert said(data, "20 for “Trips”")
    assert not said(data, "more cells")


def test_tables_side_by_side_are_warned_of():
    text = "item,n,,shop,staff\nTea,10,,A,3\nMilk,23,,B,4\nRice,7,,C,9\n"
    assert not said(read(text), "another table")
    assert said(read(text + "Salt,9,,,\n"), "“shop” on seem to be another table")


@settings(max_examples=25)
@given(st.integers(0, 10**6))
def test_each_of_the_tables_side_by_side_can_be_picked(seed):
    rng = random.Random(seed)
    lengths = rng.sample(range(3, 15), rng.randint(2, 3))
    tables = [random_block(rng, "abc"[n], rng.randint(2, 5), k) for n, k in enumerate(lengths)]
    book, column = workbook(S=[]), rng.randint(1, 30)
    for table in tables:
        top = rng.randint(1, 3)
        for name, values in table.items():
            for row, value in enumerate([name, *values], top):
                book["S"].cell(row, column, value)
            column += 1
        column += rng.randint(1, 2)
    content = saved(book.save)
    ranges = read(content).column_ranges
    assert [cells(read(content, column_range=letters)) for letters in ranges] == tables


def test_a_column_range_is_offered_for_tables_and_not_for_spacers():
    rows = "Tea,10,,A,3\nMilk,23,,B,4\nRice,7,,C,9\n"
    for text in (f"item,n,,shop,staff\n{rows}", f"item,n,,shop,staff\n{rows * 4000}"):
        assert read(text).column_ranges == {"A:B": "item, n", "D:E": "shop, staff"}
        assert list(cells(read(text, column_range="d-e"))) == ["shop", "staff"]
    assert not read("k,a,,b,c\nx,1,,2,3\ny,4,,5,6\nz,7,,8,8\n").column_ranges
    for letters, cause in (("E:D", "such as D:F"), ("4", "such as D:F"), ("X:Z", "are empty")):
        with pytest.raises(ChartfitError, match=cause):
            read(f"item,n,,shop,staff\n{rows}", column_range=letters)


SERIES = "2024-01-01,5.5\n2024-01-02,6.5\n2024-01-03,8\n"
ANSWERS = "Tea,No\nTea,Yes\nMilk,No\nTea,No\n"


@pytest.mark.parametrize(
    ("text", "names", "rows"),
    [
        ("Scan of sample 7, taken on Monday, in the lab\nnm,%T\n400,8.5\n410,9\n", ["nm", "%T"], 2),
        ("Sales,north,final\nshop,n\na,1\nb,2\n", ["shop", "n"], 2),
        ("t,len,remark\ns,cm\n1,2.5\n2,3.5\n", ["t", "len", "remark"], 2),
        (f"Drink?,Again?\nResponse,Response\n{ANSWERS}", ["Drink?", "Again?"], 4),
        (f"Drink?,Again?\nNone,None\n{ANSWERS}", ["Drink?", "Again?"], 5),
        ('Q1,Q2\nHow?,Why?\n"{""Id"":1}","{""Id"":2}"\nBus,7\n', ["Q1", "Q2"], 1),
        ("Fuel,,Gas,Oil\nWho,At,,\nA,x,1,2\nA,y,3,4\nB,x,5,6\n", ["Who", "At", "Gas", "Oil"], 3),
        ("Year,2019,2020\nLand,,\nA,1,2\nB,3,4\n", ["Land", "2019", "2020"], 2),
        ("Land,2019,2020\nA,,\nB,1,2\nC,3,4\n", ["Land", "2019", "2020"], 3),
        (f"Back to Contents,Data 1\nSourcekey,RW1\nDate,Spot\n{SERIES}", ["Date", "Spot"], 3),
        (f"Menu,Data 1: Prices\nKey,RW1\nDate,Spot\n{SERIES}", ["Date", "Spot"], 3),
        ("2019,2020,2021\n5,6,9\n7,3,1\n", ["2019", "2020", "2021"], 2),
        ("2019,2020,2021\n1850,1900,2100\n1790,2050,1999\n", ["2019", "2020", "2021"], 2),
        ("2019,2020\n5.5,6\n", ["2019", "2020"], 1),
        ("Sales\n2019,2020\n5,6\n7,3\n", ["2019", "2020"], 2),
        ("k,h,w\na,1,2\nb,3,4\nc,5,6\nChecked,,\n,rough and,\n,may,change\n", ["k", "h", "w"], 3),
        ("k,h,w\na,1,2\nb,3,4\nc,5,6\nd,,\nSource: us,,\n", ["k", "h", "w"], 4),
    ],
)  # fmt: skip
def test_the_header_and_the_rows(text, names, rows):
    data = read(text)
    assert (list(cells(data)), data.rows) == (names, rows)


def test_a_comment_above_paths_is_no_node():
    paths = "src/a.py\nsrc/b.py\nsrc/lib/c.py\ndocs/d.md\n"
    data = read(f"# made by tools/list.sh\n#files\n{paths}")
    assert cells(data) == cells(read(paths))
    assert said(data, "2 comments")


@settings(max_examples=30)
@given(st.integers(0, 10**6))
def test_aligned_columns(seed):
    rng = random.Random(seed)
    table = {
        "home town": ["New York", *rng.choices(["Oslo", "Rio de Janeiro", "San José"], k=7)],
        "state": ["quite ripe", "raw", *rng.choices(["raw", "quite ripe", None], k=6)],
        "count": [rng.randint(1, 90_000) for _ in range(8)],
    }
    spell, pad = rng.choice([str, "{:,}".format]), rng.choice([str.ljust, str.rjust])
    rows = [(a, b or "", spell(n)) for a, b, n in zip(*table.values(), strict=True)]
    lines = [f"{a:<16}{pad(b, 10)}  {pad(n, 7)}\n" for a, b, n in [table, *rows]]
    text = rng.choice(["", "Fruit by town in the last year\n\n"]) + "".join(lines)
    data = read(text)
    assert cells(data) == table
    assert cells(read(text, **data.options)) == table


def test_sentences_with_double_spaces_stay_whole():
    text = "remark\nFine.  Would come again.\nToo loud by far.  No.\nIt was good.  Thanks a lot.\n"
    assert list(cells(read(text))) == ["remark"]


def test_packed_keys_are_split():
    data = read("unit,geo\\TIME_PERIOD\t2021 \t2022 \nEUR,AT\t4 \t5 p\nPC,BE\t6 \t7 \n")
    assert cells(data) == {
        "unit": ["EUR", "PC"],
        "geo": ["AT", "BE"],
        "2021": [4, 6],
        "2022": [5, 7],
    }
    assert list(cells(read("last,first\tn\nLi,Bo\t1\nNg,Al\t2\n"))) == ["last,first", "n"]
