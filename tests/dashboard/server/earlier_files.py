"""A file of each kind whose columns a correction changed."""

import io
import json

import pandas as pd

TOWNS = ["Alder", "Birch", "Cedar", "Dunmore", "Elm", "Fern", "Gorse", "Hazel", "Ivy", "Juniper"]


def lines(head, row, tail=""):
    rows = (
        row.format(town=t, n=n + 1, a=n * 37 % 23 + 3.5, b=n * 53 % 31 + 0.25, y=1700 + n * n * 5)
        for n, t in enumerate(TOWNS)
    )
    return (head + "\n" + "\n".join(rows) + "\n" + tail).encode()


def parquet(index):
    frame = pd.DataFrame({"sales": [n * 7 % 11 + 0.5 for n in range(10)]}, index=index)
    frame.to_parquet(stream := io.BytesIO())
    return stream.getvalue()


RECORDS = [{"name": town, "wins": n * 7 % 11, "losses": n % 4} for n, town in enumerate(TOWNS)]
SERIES = {f"2024-01-{day:02}": {"low": day / 2, "high": day * 1.5} for day in range(1, 4)}
FILES = {
    "aligned.txt": lines("Town name     Net sales   Cost", "{town:<8}Bay   {a:>9}  {b:>5}"),
    "keys.tsv": lines("freq,unit,geo\\TIME_PERIOD\t2020\t2021", "A,PC,{town}\t{a}\t{b}"),
    "crosstab.csv": lines("Year,2020,2021\nTown,,", "{town},{a},{b}"),
    "title.csv": lines(
        "Sales by town, in euros, all shops, not audited\ntown,sales,cost", "{town},{a},{b}"
    ),
    "link.csv": lines(
        "Back to contents,Data 1,Prices\nSourcekey,RWTC,RBRTE\nDate,Texas,Brent",
        "2024-01-{n:02},{a},{b}",
    ),
    "second.csv": lines(
        "town,sales",
        "{town},{a}",
        "\nitem,kind,shop,owner\npen,tool,north,Ann\nink,supply,south,Bo\n",
    ),
    "years.csv": lines("town,2019,2020,2021", "{town},{y},{y},{y}"),
    "survey.csv": lines(
        "Town?,Cycle?,Where to?,\nResponse,Response,Work,School", "{town},Yes,Work,School"
    ),
    "children.json": json.dumps({"kind": "list", "children": RECORDS}).encode(),
    "periods.json": json.dumps({"about": {"unit": "C"}, "days": SERIES}).encode(),
    "index.parquet": parquet(list(range(2001, 2011))),
    "limits.csv": lines("town,share", "{town},{a}", "".join(f"Moor {n},<1\n" for n in range(12))),
    "dates.csv": lines("time,sales", "202401{n:02}:0010,{a}"),
    "counts.csv": lines("town,Count of Ticket ID", "{town},{y}"),
}
