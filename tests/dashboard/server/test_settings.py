import pandas as pd
import pytest

import recommender
from dashboard.cli.serve import settings_from_environment
from dashboard.server.settings import Settings, parse_bytes, spell_bytes
from dashboard.server.store import Store
from recommender import ChartfitError


@pytest.mark.parametrize(
    "host", ["0.0.0.0", "::", "", "192.0.2.7", "charts.example", "127.0.0.1.x"]
)
def test_any_address_but_loopback_needs_a_way_to_let_people_in(host):
    with pytest.raises(ChartfitError, match=r"password.*--user-header.*--open"):
        Settings(host=host)
    for choice in ({"password": "sesame"}, {"user_header": "X-Remote-User"}, {"open": True}):
        assert not Settings(host=host, **choice).local


@pytest.mark.parametrize("host", ["127.0.0.1", "127.0.0.2", "::1", "[::1]", "localhost"])
def test_loopback_needs_no_configuration(host):
    assert Settings(host=host).local


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"password": "  "}, "empty"),
        ({"password": "sesame", "open": True}, "only one"),
        ({"user_header": "X_User"}, "header name"),
        ({"trusted_proxies": ("gateway",)}, "address or a network"),
        ({"url_prefix": "/a/../b"}, "--url-prefix"),
        ({"url_prefix": '/a"b'}, "--url-prefix"),
        ({"files": ("no-such-file.csv",)}, "no file"),
        ({"publish": "no-such-folder"}, "takes a folder"),
    ],
)
def test_senseless_settings_are_refused_with_their_cause(settings, cause):
    with pytest.raises(ChartfitError, match=cause):
        Settings(**settings)


def test_the_data_directory_cannot_be_published(tmp_path):
    with pytest.raises(ChartfitError, match="apart"):
        Settings(data_dir=tmp_path / "data", publish=tmp_path)


@pytest.mark.parametrize(
    ("given", "kept"), [("", ""), ("/", ""), ("charts", "/charts"), ("/a/b/", "/a/b")]
)
def test_a_prefix_may_be_written_with_or_without_slashes(given, kept):
    assert Settings(url_prefix=given).url_prefix == kept


@pytest.mark.parametrize(
    ("text", "size", "spelt"),
    [("512", 512, "512 bytes"), ("500MB", 5 * 10**8, "500 MB"), ("1.5 g", 15 * 10**8, "1.5 GB")],
)
def test_sizes(text, size, spelt):
    assert (parse_bytes(text), spell_bytes(size)) == (size, spelt)


def test_settings_come_from_the_environment(monkeypatch, tmp_path):
    (tmp_path / "password").write_text("open sesame\n")
    variables = {
        "DATA_DIR": tmp_path / "data",
        "PASSWORD_FILE": tmp_path / "password",
        "MAX_UPLOAD": "5MB",
        "ALLOWED_HOST": "a.example, b.example",
        "PORT": 9000,
    }
    for name, value in variables.items():
        monkeypatch.setenv(f"CHARTFIT_{name}", str(value))
    settings = settings_from_environment()
    assert settings == Settings(
        data_dir=tmp_path / "data",
        password="open sesame",
        max_upload=5_000_000,
        allowed_hosts=("a.example", "b.example"),
        port=9000,
    )
    assert "sesame" not in repr(settings)


@pytest.mark.parametrize(("name", "value"), [("PORT", "many"), ("MAX_DISK", "-1"), ("OPEN", "hm")])
def test_a_bad_variable_is_a_refusal(monkeypatch, name, value):
    monkeypatch.setenv(f"CHARTFIT_{name}", value)
    with pytest.raises(ChartfitError, match=value):
        settings_from_environment()


def test_the_organisations_colours_reach_every_dataset(tmp_path):
    store = Store(Settings(data_dir=tmp_path, colours="#036, #e87722"))
    store.provide("pets", "Pets", lambda: pd.DataFrame({"pet": ["cat", "dog"] * 9}))
    figure = recommender.chart(store.open("pets"), "bar", "pet").figure()
    assert set(figure.data[0].marker.color) == {"#003366"}
    with pytest.raises(recommender.ChartfitError, match="A palette is"):
        Settings(data_dir=tmp_path, colours="corporate blue")
