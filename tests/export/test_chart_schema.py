"""What PowerPoint refuses a file for: elements out of order, and labels where a kind has none."""

import numpy as np
import pandas as pd
import pytest
from lxml.etree import QName

import recommender
from tests.export.files import native, orders

_AXIS = """axId scaling delete axPos majorGridlines minorGridlines title numFmt majorTickMark
minorTickMark tickLblPos spPr txPr crossAx crosses crossesAt"""
_LABEL = """numFmt spPr txPr dLblPos showLegendKey showVal showCatName showSerName showPercent
showBubbleSize"""
# The children of each element, in the order of the DrawingML chart schema.
ORDER = {
    "chartSpace": "date1904 lang roundedCorners style chart spPr txPr externalData",
    "chart": "title autoTitleDeleted plotArea legend plotVisOnly dispBlanksAs",
    "title": "tx layout overlay spPr txPr",
    "legend": "legendPos legendEntry layout overlay spPr txPr",
    "barChart": "barDir grouping varyColors ser dLbls gapWidth overlap serLines axId",
    "lineChart": "grouping varyColors ser dLbls hiLowLines upDownBars marker smooth axId",
    "areaChart": "grouping varyColors ser dLbls axId",
    "scatterChart": "scatterStyle varyColors ser dLbls axId",
    "bubbleChart": "varyColors ser dLbls bubble3D bubbleScale showNegBubbles sizeRepresents axId",
    "pieChart": "varyColors ser dLbls firstSliceAng",
    "stockChart": "ser dLbls dropLines hiLowLines upDownBars axId",
    "ser": """idx order tx spPr invertIfNegative marker explosion dPt dLbls trendline errBars cat
        val xVal yVal smooth bubbleSize bubble3D""",
    "dPt": "idx invertIfNegative marker bubble3D explosion spPr",
    "dLbls": f"dLbl {_LABEL}",
    "dLbl": f"idx layout tx {_LABEL}",
    "marker": "symbol size spPr",
    "trendline": "name spPr trendlineType forward backward intercept dispRSqr dispEq",
    "errBars": "errDir errBarType errValType noEndCap plus minus val spPr",
    "scaling": "logBase orientation max min",
    "catAx": f"{_AXIS} auto lblAlgn lblOffset tickLblSkip tickMarkSkip noMultiLvlLbl",
    "dateAx": f"{_AXIS} auto lblOffset baseTimeUnit majorUnit majorTimeUnit",
    "valAx": f"{_AXIS} crossBetween majorUnit minorUnit",
}
_AROUND, _INSIDE = {"t", "b", "l", "r", "ctr"}, {"ctr", "inEnd", "inBase"}
PLACES = {
    **dict.fromkeys(("lineChart", "scatterChart", "bubbleChart"), _AROUND),
    "clustered": {*_INSIDE, "outEnd"},
    "stacked": _INSIDE,
    "pieChart": {"ctr", "inEnd", "outEnd", "bestFit"},
}
DATA = recommender.read(orders())
_OPEN = 100 + np.random.default_rng(0).normal(0, 2, 31).cumsum()
PRICES = pd.DataFrame(
    {"date": pd.bdate_range("2024-01-01", periods=30), "open": _OPEN[:-1], "close": _OPEN[1:]}
)
PRICES["high"], PRICES["low"] = PRICES.open + 9, PRICES.open - 9
NOTE = {"highlight": ["North"], "notes": [{"at": "North", "text": "New"}]}
SPLIT = ["region", "sales", "channel"]


@pytest.mark.parametrize(
    ("technique", "columns", "more"),
    [
        ("bar", ["region", "sales"], {"target": 35_000, "style": NOTE}),
        (
            "bar",
            SPLIT,
            {"mode": "stacked", "aggregate": "sum", "orientation": "horizontal", "target": 9},
        ),
        (
            "line",
            ["day", "sales", "channel"],
            {"target": 500, "style": {"notes": [{"at": "2023-03", "text": "New"}]}},
        ),
        ("area", ["day", "sales", "channel"], {}),
        ("scatter", ["cost", "sales", "region"], {}),
        ("pie", ["region", "sales"], {}),
        ("histogram", ["sales"], {}),
        ("candlestick", None, {}),
    ],
)
def test_a_chart_part_follows_the_schema(technique, columns, more):
    data = DATA if columns else PRICES
    root = native(recommender.chart(data, technique, columns, **more)).element
    for element in root.iter():
        if order := ORDER.get(name := QName(element).localname, "").split():
            places = [order.index(QName(child).localname) for child in element]
            assert places == sorted(places), name
    for place in root.xpath("//c:dLblPos"):
        plot = next(one for one in place.iterancestors() if one.tag.endswith("Chart"))
        kind = QName(plot).localname
        kind = plot.find("{*}grouping").get("val") if kind == "barChart" else kind
        assert place.get("val") in PLACES[kind]
