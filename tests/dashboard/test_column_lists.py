"""Links stay short however many columns a chart has."""

import re
from urllib.parse import urlencode

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import recommender
from dashboard.app import create_app
from dashboard.column_lists import packed, unpacked
from dashboard.server.settings import Settings
from tests.dashboard.server.clients import fetch, finished, page_text, upload

NAMES = [f"Expression of gene {number} (µg/l)" for number in range(300)]
FRAME = pd.DataFrame(np.random.default_rng(0).normal(size=(30, len(NAMES))), columns=NAMES)


@given(st.lists(st.sampled_from(NAMES), unique=True, max_size=60))
def test_any_columns_come_back_in_their_order(names):
    assert unpacked(NAMES, packed(NAMES, names)) == names


def test_few_columns_stay_readable_and_many_become_runs():
    assert packed(NAMES, NAMES[:3]) == tuple(NAMES[:3])
    assert packed(NAMES, [*NAMES[2:], NAMES[0]])[0].startswith("@2-299.0~")


def test_a_file_whose_columns_have_moved_is_refused():
    with pytest.raises(recommender.ChartfitError, match="have changed"):
        unpacked(NAMES[::-1], packed(NAMES, NAMES[:100]))


def test_a_column_may_be_named_like_a_list():
    assert unpacked(["@0-1~abcdef", "b"], ["@0-1~abcdef"]) == ["@0-1~abcdef"]


@pytest.mark.parametrize(
    ("page", "prefix"),
    [
        ("/recommendations?", ""),
        ("/chart?technique=projection&set.method=pca&size=400x400&", ""),
        ("/compare?a.technique=histogram&b.technique=projection&b.set.method=pca&", "b."),
    ],
    ids=["gallery", "chart", "compare"],
)
def test_no_link_on_a_page_of_hundreds_of_columns_is_long(tmp_path, page, prefix):
    client = create_app(Settings(data_dir=tmp_path)).server.test_client()
    ref = upload(client, FRAME.to_csv(index=False).encode())
    asked = page + urlencode({"data": ref, f"{prefix}column": NAMES[1:]}, doseq=True)
    address = finished(client, asked)["address"]
    text = page_text(client, address)
    links = re.findall(r'"(?:href|data-figure)": "(.*?)"', text)
    assert len(asked) > 8192 and max(map(len, [address, *links])) < 1000
    assert "299 columns" in text
    for link in links:
        if link.startswith("/export/python"):
            code = fetch(client, link).text
            assert NAMES[1] in code and NAMES[0] not in code
