import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import recommender
from dashboard.cli import main, progress, startup
from tests.dashboard.tables import SHOP, TRADE
from tests.reading.test_stacking import NORTH, SOUTH, book, files

CHECKOUT = Path(__file__).resolve().parents[2]
MARKUP = "[bold red]x[/] [/oops] :smile:"
ESCAPES = "y\x1b]0;title\x07\x1b[2J\x9b1m\u202e"


def run(*arguments):
    return CliRunner().invoke(
        main, [str(argument) for argument in arguments], env={"COLUMNS": "200"}, color=True
    )


def as_json(*arguments):
    result = run(*arguments, "--json")
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout, parse_constant=lambda name: pytest.fail(f"{name} in JSON"))


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    random = np.random.default_rng(0)
    x = random.normal(size=200).round(2)
    frame = pd.DataFrame({"x": x, "y": (x + random.normal(size=200)).round(2), "empty": None})
    frame["kind=sort"] = np.where(x > 0, 7, 30)
    path = tmp_path_factory.mktemp("cli") / "table.csv"
    frame.to_csv(path, index=False)
    return path


def test_json_is_what_the_library_gives(table):
    assert as_json("profile", table) == recommender.read(table).to_dict()
    flags = ["--column", "x", "--column", "y", "--size", "300x200"]
    ranked = recommender.recommend(table, ["x", "y"], "relationship", (300, 200), top=2)
    assert (
        as_json("recommend", table, *flags, "--goal", "relationship", "--top", 2)
        == ranked.to_dict()
    )
    one = recommender.chart(table, "scatter", ["x", "y"], (300, 200), glyph=9, min_visibility=0.5)
    settings = ["--set", "glyph=9", "--set", "min-visibility=0.5"]
    assert as_json("chart", table, "scatter", *flags, *settings) == one.to_dict()


def test_reports_say_what_the_json_says(table):
    assert "table.csv: 200 rows, 4 columns" in run("profile", table).stdout
    first = as_json("recommend", table)["recommended"][0]
    report = " ".join(run("recommend", table).stdout.split())
    assert f"1. {first['technique']} {first['title']} good, score {first['score']:.2f}" in report
    assert first["why"] in report
    report = " ".join(run("chart", table, "scatter", "--set", "glyph=40").stdout.split())
    assert "glyph 40 given" in report and "Try: " in report


def test_every_reading_option_has_a_flag_that_wins(tmp_path):
    path = tmp_path / "odd.csv"
    path.write_bytes(
        "skip|me\nдень|a=b|сумма\n01/02/2024|1|1,500\n03/04/2024|2|2,250\n".encode("cp1251")
    )
    flags = ["--encoding", "cp1251", "--separator", "pipe", "--header-row", 2, "--decimal", ","]
    flags += ["--date-order", "mdy", "--kind", "a=b=text", "--engine", "duckdb"]
    columns = as_json("profile", path, *flags)["columns"]
    assert [(c["name"], c["kind"]) for c in columns] == [
        ("день", "time"),
        ("a=b", "text"),
        ("сумма", "number"),
    ]
    assert columns[2]["sum"] == 3.75
    assert "2024-01-02 to 2024-03-04" in run("profile", path, *flags).stdout
    for command in ("profile", "recommend", "chart"):
        help = run(command, "--help").stdout
        for option in recommender.OPTIONS:
            name = "column_role" if option.name == "roles" else option.name
        assert "--" + name.replace("_", "-").removesuffix("s") in help


def test_several_files_and_sheets_are_stacked(tmp_path):
    paths = files(tmp_path, a="k,v\nx,1\ny,5\n", b="k,v\nx,2\ny,9\n")
    (tmp_path / "w.xlsx").write_bytes(book(North=NORTH, South=SOUTH))
    assert as_json("profile", *paths)["rows"] == 4
    assert as_json("profile", tmp_path / "w.xlsx", "--stack")["rows"] == 6
    assert as_json("chart", *paths, "bar", "-c", "File", "-c", "v")["technique"] == "bar"
    assert "overwrite" in run("chart", *paths, "bar", "--out", paths[1]).stderr


def test_levels_and_weight_make_a_hierarchy(tmp_path):
    (tmp_path / "a.csv").write_text("b,a,n\nx,p,1\ny,p,2\nz,q,4\n")
    tree = as_json("profile", tmp_path / "a.csv", "--level", "a", "--level", "b", "--weight", "n")[
        "tree"
    ]
    assert (tree["nodes"], tree["leaves"], tree["height"]) == (6, 3, 2)


def test_help_lists_every_goal_technique_and_setting():
    help, listing = run("recommend", "--help").stdout, run("techniques").stdout
    assert all(goal in help for goal in recommender.Goal)
    for technique in recommender.all_techniques():
        assert technique.name in listing
        described = run("techniques", technique.name).stdout
        assert all(part.name in described for part in (*technique.all_settings, *technique.roles))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["profile", "absent.csv"], "no file 'absent.csv'"),
        (["profile", "FILE", "--kind", "x"], "--kind zip=category"),
        (["profile", "FILE", "--kind", "x=colour"], "must be one of number"),
        (["profile", "FILE", "--header-row", "first"], "a row number"),
        (["profile"], "Missing argument"),
        (["draw"], "No such command"),
        (["recommend", "FILE", "--column", "z"], "no column 'z'"),
        (["recommend", "FILE", "--goal", "beauty"], "no goal 'beauty'"),
        (["recommend", "FILE", "--size", "big"], "800x600"),
        (["recommend", "FILE", "--top", "0"], "at least 1"),
        (["recommend", "FILE", "--top", "ten"], "--top"),
        (["chart", "FILE", "radar"], "no technique 'radar'"),
        (["chart", "FILE", "scatter", "--set", "glyph"], "--set glyph=4"),
        (["chart", "FILE", "scatter", "--set", "glyph=-1"], "glyph must be"),
        (["chart", "FILE", "scatter", "--set", "size=3"], "no setting 'size'"),
        (["chart", "FILE", "scatter", "--out", "chart.gif"], ".html, .png"),
        (["chart", "FILE", "scatter", "--out", "absent/chart.html"], "no folder"),
        (["chart", "FILE"], "--spec FILE"),
        (["chart", "FILE", "--spec", "absent.json"], "cannot be read"),
        (["chart", "FILE", "--spec", "FILE"], "is not JSON"),
        (["chart", "FILE", "scatter", "--role", "x"], "--role x=day"),
        (["chart", "FILE", "scatter", "--role", "depth=x"], "depth"),
        (["chart", "FILE", "scatter", "--facet", "z"], "no column 'z'"),
        (["chart", "FILE", "scatter", "--where", "x > 99"], "x is above 99"),
        (["recommend", "FILE", "--where", "x > 99"], "x is above 99"),
        (["recommend", "FILE", "--where", "x"], "region in North,East"),
        (["recommend", "FILE", "--where", "z > 1"], "no column 'z'"),
        (["recommend", "FILE", "--derive", "[x] / 2"], "margin="),
        (["recommend", "FILE", "--derive", "half=[x] / / 2"], "character 7"),
        (["serve", "--max-upload", "plenty"], "plenty"),
    ],
)
def test_a_refusal_is_one_message_and_status_2(table, arguments, cause):
    result = run(*(table if argument == "FILE" else argument for argument in arguments))
    (message,) = result.stderr.splitlines()
    assert (result.exit_code, result.stdout) == (2, "")
    assert cause in message


def test_out_writes_the_format_that_its_ending_names(table, tmp_path):
    for name, sign in {
        "a.HTML": "Plotly.newPlot",
        "a.py": "recommender.chart(",
        "a.json": '"layout"',
    }.items():
        assert run("chart", table, "scatter", "--out", tmp_path / name).exit_code == 0
        assert sign in (tmp_path / name).read_text(encoding="utf-8")
    assert run("recommend", table, "--top", 3, "--out", tmp_path / "all.html").exit_code == 0
    assert (tmp_path / "all.html").read_text(encoding="utf-8").count("<section>") == 3


CHART_FLAGS = [
    *("--role", "x=region", "--role", "y=margin", "--set", "aggregate=mean", "--size", "600x400"),
    *("--derive", "margin=[profit] / [sales]", "--facet", "channel", "--title", "Margins"),
    *("--where", "region not in West", "--where", "day >= 2024-02-01", "--source", "The tills"),
]


@pytest.fixture(scope="module")
def shop(tmp_path_factory):
    path = tmp_path_factory.mktemp("cli") / "shop.csv"
    SHOP.to_csv(path, index=False)
    return path


def test_the_values_of_a_filtered_chart_equal_pandas(shop, tmp_path):
    report = " ".join(
        run("chart", shop, "bar", *CHART_FLAGS, "-o", tmp_path / "v.csv").stdout.split()
    )
    rows = SHOP[(SHOP.region != "West") & (SHOP.day >= "2024-02-01")]
    expected = (rows.profit / rows.sales).groupby([rows.channel, rows.region]).mean()
    written = pd.read_csv(tmp_path / "v.csv").set_index(["channel", "region"]).margin
    assert written.to_dict() == pytest.approx(expected.to_dict())
    for words in (f"{len(rows)} of {len(SHOP)} rows", "region is not West", "margin = [profit]"):
        assert words in report


def test_a_printed_specification_makes_the_chart_again_and_flags_override_it(shop, tmp_path):
    first = as_json("chart", shop, "bar", *CHART_FLAGS)
    assert first["spec"]["labels"] == {"title": "Margins", "source": "The tills"}
    for written in (first, first["spec"]):
        (tmp_path / "spec.json").write_text(json.dumps(written))
        assert as_json("chart", shop, "--spec", tmp_path / "spec.json") == first
    flags = ["--facet", "", "--title", "", "--where", "sales > 50", "--role", "y=sales"]
    spec = as_json("chart", shop, "--spec", tmp_path / "spec.json", *flags)["spec"]
    assert spec == first["spec"] | {
        "facet": None,
        "labels": {"source": "The tills"},
        "where": [*first["spec"]["where"], ["sales", ">", 50]],
        "encoding": first["spec"]["encoding"] | {"y": "sales"},
    }


def test_recommendations_follow_filters_and_new_columns(shop):
    flags = ["--derive", "wd=weekday([day])", "--where", "wd in Monday,Friday", "-c", "wd"]
    spec = as_json("recommend", shop, *flags)["recommended"][0]["spec"]
    assert (spec["where"], spec["derive"]) == (
        [["wd", "in", ["Monday", "Friday"]]],
        {"wd": "weekday([day])"},
    )
    assert "wd is Monday or Friday" in run("recommend", shop, *flags).stdout


def test_out_never_overwrites_the_data(tmp_path):
    path, records = tmp_path / "data.json", json.dumps([{"x": n, "y": n % 3} for n in range(9)])
    path.write_text(records)
    result = run("chart", path, "scatter", "--out", tmp_path / "." / "data.json")
    assert result.exit_code == 2 and path.read_text() == records


@pytest.mark.parametrize(
    "command", [["profile"], ["recommend"], ["chart", "scatter"], ["recommend", "-c", "z"]]
)
def test_names_are_shown_and_never_obeyed(tmp_path, command):
    values = np.random.default_rng(0).normal(size=(50, 2))
    pd.DataFrame(values, columns=[MARKUP, ESCAPES]).to_parquet(tmp_path / "[red]a.parquet")
    output = run(command[0], tmp_path / "[red]a.parquet", *command[1:]).output
    assert MARKUP in " ".join(output.split())
    assert r"y\x1b]0;title\x07" in output
    assert not set(output) & set("\x1b\x07\x9b\u202e")


def test_progress_goes_to_standard_error(table, monkeypatch):
    monkeypatch.setattr(progress, "LINE_EVERY_SECONDS", 0)
    result = run("recommend", table, "--json")
    assert "Reading table.csv" in result.stderr
    assert json.loads(result.stdout)["recommended"]


def test_a_terminal_gets_a_bar(monkeypatch, capsys):
    monkeypatch.setattr(progress, "BAR_AFTER_SECONDS", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("COLUMNS", "120")
    with progress.showing_progress():
        recommender.report(0.5, MARKUP)
    shown = capsys.readouterr()
    assert MARKUP in shown.err and not shown.out


def in_new_process(*arguments):
    """What the command prints, and the packages that it imports."""
    code = "import sys; from dashboard.cli import main; main(standalone_mode=False); "
    command = [sys.executable, "-c", code + "print(*sys.modules)", *map(str, arguments)]
    done = subprocess.run(command, cwd=CHECKOUT, capture_output=True, text=True, check=True)
    printed, _, modules = done.stdout.rstrip().rpartition("\n")
    return printed, {name.partition(".")[0] for name in modules.split()}


def test_commands_import_only_what_they_need(table):
    unneeded = {"dash", "flask", "plotly", "sklearn", "scipy", "PIL", "duckdb", "dask", "pandas"}
    unneeded |= {"narwhals", "networkx", "pptx", "xlsxwriter", "pyreadstat", "python_calamine"}
    _, for_help = in_new_process("--help")
    assert "click" in for_help and not for_help & (unneeded | {"numpy", "pyarrow", "rich"})
    printed, for_ranking = in_new_process("recommend", table, "--json")
    assert "numpy" in for_ranking and not for_ranking & unneeded
    with_pandas = CliRunner().invoke(main, ["recommend", str(table), "--json"])
    assert json.loads(printed) == json.loads(with_pandas.stdout)


@pytest.mark.parametrize(
    ("params", "needed"),
    [
        ({"file": "a.CSV"}, False),
        ({"file": ("a.csv", "b.tsv"), "technique": "bar", "engine": "duckdb"}, False),
        ({"file": ("a.csv", "b.parquet")}, True),
        ({"file": "parquet.csv"}, True),
        ({"file": (), "technique": "a.sav"}, True),
        ({"file": ("a.csv",), "engine": "dask"}, True),
        ({"file": ("a.csv",), "scheduler": "tcp://scheduler:8786"}, True),
        ({"file": ("a.csv",), "out": Path("charts.xlsx")}, True),
    ],
)
def test_arrow_does_without_pandas_only_where_it_cannot_meet_its_objects(
    params, needed, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    for name in ("a.CSV", "a.csv", "b.tsv"):
        Path(name).write_text("a\n1\n")
    Path("parquet.csv").write_bytes(b"PAR1\x15\0")
    assert startup.may_need_pandas(params) is needed


@pytest.fixture(scope="module")
def trade(tmp_path_factory):
    path = tmp_path_factory.mktemp("cli") / "trade.csv"
    TRADE.to_csv(path, index=False)
    return path


def words(*arguments):
    return " ".join(run(*arguments).stdout.split())


@pytest.mark.parametrize("command", [["profile"], ["recommend"], ["chart", "line"]], ids=str)
def test_a_report_says_what_the_table_is_under_the_stated_roles(trade, command):
    name, *rest = command
    assert recommender.understand(trade).sentence in words(name, trade, *rest)
    assert "staff is a rate" in words(name, trade, *rest, "--column-role", "staff=rate")


def test_a_column_role_and_a_chart_role_are_different_flags(trade, tmp_path):
    flags = ["--role", "x=land", "--role", "y=staff", "--column-role"]
    for role, aggregate in (("amount", "sum"), ("rate", "mean")):
        assert (
            as_json("chart", trade, "bar", *flags, f"staff={role}")["params"]["aggregate"]
            == aggregate
        )
    run("chart", trade, "bar", *flags, "staff=rate", "--out", tmp_path / "chart.py")
    assert "roles={'staff': 'rate'}" in (tmp_path / "chart.py").read_text()


def test_about_puts_a_column_first(trade):
    assert "staff" not in as_json("recommend", trade)["recommended"][0]["columns"]
    assert "staff" in as_json("recommend", trade, "--about", "staff")["recommended"][0]["columns"]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--about", "nothing"], "no column 'nothing'"),
        (["--column-role", "staff"], "--column-role cases=running_total"),
        (["--column-role", "staff=boss"], "must be one of amount"),
        (["--column-role", "land=amount"], "Change its kind"),
    ],
)
def test_a_wrong_role_or_subject_is_refused(trade, flags, cause):
    result = run("recommend", trade, *flags)
    assert result.exit_code == 2 and cause in result.stderr


def test_a_report_gives_own_filters_and_each_warning_once_with_its_fix(trade):
    assert "Only: land is not World" in words("recommend", trade)
    [caution] = recommender.chart(trade, "bar", ["land", "exports"], aggregate="sum").cautions
    report = words("chart", trade, "bar", "-c", "land", "-c", "exports", "--set", "aggregate=sum")
    assert f"Warning: {caution.text} Fix: {caution.fix.text}" in report
    assert report.count(caution.text) == report.count(caution.fix.text) == 1
    assert "may mislead, score" in report and "good, score" not in report


def test_labels_and_a_style_are_given_by_flags(table):
    flags = "--label", "kind=Sort", "--label", "x=Depth (m)", "--rows-are", "wells"
    style = "--palette", "ocean", "--note", "0=Sea level"
    chart = as_json("chart", table, "histogram", "--column", "x", *flags, *style)
    assert chart["title"] == "Spread of depth"
    notes = [{"at": "0", "text": "Sea level"}]
    assert chart["spec"]["style"] == {"palette": "ocean", "notes": notes}
