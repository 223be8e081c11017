"""Random tables in random dialects come back equal; random damage gives only refusals."""

import csv
import datetime
import gzip
import io
import json
import random
from contextlib import suppress

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from recommender import ChartfitError, read, recommend
from recommender.reading.text import delimited
from tests.reading.tables import cells, kinds_of

LABELS = ["Zürich", "São Paulo", "a, b", "semi;colon", 'say "hi"', "two\nlines", "x|y", "None"]
NUMBER_STYLES = [
    lambda n: f"{n:.2f}",
    lambda n: f"{n:,.2f}",
    lambda n: f"{n:.2f}".replace(".", ","),
    lambda n: f"{n:,.2f}".translate(str.maketrans(",.", ".,")),
    lambda n: f"{n:,.2f}".translate(str.maketrans(",.", "\u00a0,")) + " €",
    lambda n: f"(${-n:,.2f})" if n < 0 else f"${n:,.2f}",
]
DATE_STYLES = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d %b %Y", "%B %d, %Y", "%Y/%m/%d"]


def random_table(seed, rows):
    rng = random.Random(seed)
    start = datetime.date(2021, 1, 25)
    columns = {
        "place": ["Zürich", *rng.choices(LABELS, k=rows - 1)],
        "amount": [rng.randint(-(10**7), 10**8) / 100 for _ in range(rows)],
        "gaps": [1.5, *(rng.choice([None, rng.randint(0, 9999) / 4]) for _ in range(rows - 1))],
        "day": [start, *(start + datetime.timedelta(rng.randint(0, 900)) for _ in range(rows - 1))],
        "zip": ["00501", *(f"{rng.randint(0, 99999):05}" for _ in range(rows - 1))],
    }
    names = [*rng.sample(["place", "gaps", "day", "zip"], rng.randint(1, 4)), "amount"]
    rng.shuffle(names)
    return {name: columns[name] for name in names}


def written(table, seed):
    rng = random.Random(seed)
    number, date = rng.choice(NUMBER_STYLES), rng.choice(DATE_STYLES)
    gap = rng.choice(["", "-", "n/a", " NA", "***", "[c]"])
    spell = {float: number, datetime.date: lambda d: d.strftime(date), str: str}
    text = io.StringIO()
    writer = csv.writer(
        text,
        delimiter=rng.choice(",;\t|"),
        lineterminator=rng.choice(["\n", "\r\n"]),
        quoting=rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    )
    trailing = rng.choice([[], [], [""]])
    writer.writerows(rng.choice([[], [["Report, final"], []], [["# exported"], ["# by us"]]]))
    writer.writerow([*table, *trailing])
    for row in zip(*table.values(), strict=True):
        writer.writerow([*(gap if v is None else spell[type(v)](v) for v in row), *trailing])
    writer.writerows(rng.choice([[], [[], ["Source: our own survey"]], [[""] * len(table)]]))
    return text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))


def shown(table):
    return {
        name: [str(v) if isinstance(v, datetime.date) else v for v in values]
        for name, values in table.items()
    }


@settings(max_examples=100)
@given(st.integers(0, 10**6), st.integers(0, 10**6), st.integers(2, 30))
def test_any_dialect_reads_back_equal(table_seed, dialect_seed, rows):
    table = random_table(table_seed, rows)
    assert cells(read(written(table, dialect_seed))) == shown(table)


@pytest.mark.parametrize("seed", range(12))
def test_large_files_read_back_equal(seed):
    table = random_table(seed, 6_000)
    assert cells(read(written(table, seed))) == shown(table)


def long_file(odd_row=None, tail=""):
    lines = [f"{10_000 + n % 977},{n / 8},g{n % 5},2024-01-{n % 28 + 1:02}" for n in range(20_000)]
    lines[10_900] = odd_row or lines[10_900]
    return "\n".join(["k,x,g,day", *lines, tail]).encode()


def test_a_clean_file_is_never_read_row_by_row(monkeypatch):
    monkeypatch.delattr(delimited, "_read_by_row")
    assert read(long_file()).rows == read(long_file(tail="\nSource: us\n")).rows == 20_000


@pytest.mark.parametrize(
    ("odd_row", "tail"),
    [
        ("01234,1.5,g1,2024-01-01", ""),
        ("10001,n/a,g1,unknown", ""),
        ("10001.5,1e3, g1 ,2024-01-01 10:30", ""),
        ("10001,2", ""),
        (",,,", ""),
        ('10001,"1,200.5","g\n1",2024-01-01', ""),
        ("k,x,g,day", ""),
        (None, "\nSource: us\n"),
        (None, "Total,24998750,,\n"),
    ],
)
def test_what_the_sample_missed_is_read_as_row_by_row(monkeypatch, odd_row, tail):
    fast = read(long_file(odd_row, tail))
    monkeypatch.setattr(delimited, "SMALL_BYTES", 10**9)
    slow = read(long_file(odd_row, tail))
    assert (kinds_of(fast), fast.rows) == (kinds_of(slow), slow.rows)
    assert cells(fast) == cells(slow)


def test_an_unclosed_quote_deep_in_a_large_file_is_refused():
    with pytest.raises(ChartfitError, match="line 10,902"):
        read(long_file('10001,1,g1,"2024'))


PIECES = [
    *',;\t|"\n\r #-.()%$\0\\[]{}:',
    *("\n", "\n", ",", ",", "1", "0", "23", "2020", "1e999", "NA", "a", "Total", "id", "year", "é"),
    *("01/02/03", "12:30", "sep=", "9" * 30, "date", "Jan", "٣", "²", "+01:00", "\ufeff", "Q1"),
]
OPTIONS = st.fixed_dictionaries(
    {},
    optional={
        "header_row": st.integers(0, 3),
        "separator": st.sampled_from(",; é\\"),
        "decimal": st.sampled_from(".,"),
        "date_order": st.sampled_from(["dmy", "ymd"]),
        "encoding": st.sampled_from(["utf-16", "cp932", "utf-7", "latin-1"]),
    },
)
JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.sampled_from(PIECES),
    lambda inner: (
        st.lists(inner, max_size=4) | st.dictionaries(st.sampled_from(PIECES), inner, max_size=4)
    ),
    max_leaves=12,
)


def survives(content, kind="number", **options):
    """Anything but a refusal propagates; what is read must be fit for strict JSON."""
    with suppress(ChartfitError):
        dataset = read(content, **options)
        json.dumps(dataset.to_dict(), allow_nan=False).encode()
        assert all(len(values) == dataset.rows for values in cells(dataset).values())
        cells(read(content, kinds={c.name: kind for c in dataset.columns}, **options))


@settings(max_examples=300)
@given(
    st.lists(st.sampled_from(PIECES), max_size=40),
    st.just({}) | OPTIONS,
    st.sampled_from(["number", "time", "category", "identifier"]),
)
def test_fuzzed_text(pieces, options, kind):
    survives("".join(pieces).encode(), kind, **options)


@settings(max_examples=150)
@given(st.lists(JSON, max_size=4) | JSON)
def test_fuzzed_json(document):
    survives(json.dumps(document).encode(), name="t.json")


@settings(max_examples=80)
@given(st.integers(0, 10**6))
def test_fuzzed_bytes(seed):
    rng = random.Random(seed)
    table = random_table(seed, 5)
    text = written(table, seed)
    content = bytearray(
        rng.choice([text, text, gzip.compress(text), pd.DataFrame(table).to_parquet()])
    )
    for _ in range(rng.randint(1, 4)):
        at = rng.randrange(len(content))
        content[at : at + rng.choice([1, 1, 5])] = rng.randbytes(rng.choice([1, 1, 2]))
    survives(bytes(content))


@pytest.mark.parametrize(
    ("text", "charted"),
    [
        ("a,b,c\n1.5,x,3\n", False),
        ("v\n" + "".join(f"{n * 0.37 % 5:.2f}\n" for n in range(50)), True),
        ("a,b\n" + "x,u\ny,v\nx,v\n" * 9, True),
        ("t\n" + "".join(f"note {n} has a good many words to say\n" for n in range(50)), False),
        ("a,none\n" + "".join(f"{n * 0.37 % 5:.2f},\n" for n in range(50)), True),
        ("a,b\ninf,1\n-inf,2\n" + "".join(f"{n / 3},{n * n}\n" for n in range(50)), True),
    ],
    ids=["one row", "one column", "categories", "text", "empty column", "infinities"],
)
def test_degenerate_tables_get_drawable_charts(text, charted):
    result = recommend(read(text))
    json.dumps(result.to_dict(), allow_nan=False)
    assert result.recommended or not charted
    assert all(chart.figure().data for chart in result.recommended)
