"""Choosing among the tables that stand below each other in one file."""

from tests.dashboard.pages.test_meaning import field, reread
from tests.dashboard.server.clients import page_text, upload

TWO = "Sales\nshop,sold\nA,5\nB,8\nC,2\n\nCosts\nitem,net,tax\nrent,50,1\nfood,70,2\nfuel,9,4\n"


def test_another_table_is_picked_and_kinds_of_the_first_are_forgotten(client):
    first = f"/recommendations?data={upload(client, TWO.encode())}"
    switch = field(client, first, "table-at")
    assert [choice["label"] for choice in switch["data"]] == ["Sales (row 2)", "Costs (row 8)"]
    second = reread(client, reread(client, first, "kind.sold", "category"), "table-at", "8")
    assert field(client, second, "table-at")["value"] == "8"
    assert "rent" in page_text(client, second)
