"""Word clouds and topics of a group of texts, or of one."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from recommender.layouts.topics import Topics, WordCounts, split_words
from recommender.layouts.word_cloud import word_cloud
from recommender.plotting import theme, words
from recommender.plotting.figure import figure
from recommender.plotting.lettering import escape
from recommender.plotting.plot import Plot
from recommender.techniques.common.side_panels import TIGHT
from recommender.techniques.panels import FigurePanel, Panel, TextPanel

CLOUD_WORDS = 100
CLOUD_SIZE = (440, 280)
LEAST_TOPIC_SHARE = 0.05


def keywords(counted: WordCounts, rows: np.ndarray, most: int) -> list[str]:
    """The words that these texts use much, and more than the others do."""
    own = np.asarray(counted.counts[rows].sum(axis=0)).ravel()
    telling = own**2 / counted.totals
    top = np.argsort(-telling, kind="stable")[:most]
    return [counted.words[word] for word in top if own[word]]


def document_words(text: str) -> list[tuple[str, int]]:
    """One text's own words, including those too rare to help compare it with others."""
    return Counter(split_words(text)).most_common(CLOUD_WORDS)


def cloud_panel(title: str, counts: Sequence[tuple[str, int]]) -> Panel:
    placed = word_cloud(counts, CLOUD_SIZE)
    if not placed:
        return TextPanel(title, ("There are no telling words here.",))
    largest = placed[0].font
    trace = {
        "type": "scatter",
        "mode": "text",
        "x": [word.x for word in placed],
        "y": [word.y for word in placed],
        "text": [escape(word.text) for word in placed],
        "hovertext": [escape(f"{w.text}: {words.count(w.count, 'time')}") for w in placed],
        "hoverinfo": "text",
        "textfont": {
            "size": [word.font for word in placed],
            "color": [theme.MAIN if w.font > 0.6 * largest else theme.FAINT for w in placed],
        },
    }
    cloud = figure(Plot.in_pixels(CLOUD_SIZE, [trace], upward=True, margins=TIGHT), CLOUD_SIZE)
    return FigurePanel(title, cloud, f"The {len(placed)} most frequent words, larger if commoner.")


def topics_panel(topics: Topics, rows: np.ndarray) -> TextPanel:
    shares = topics.shares[rows].mean(axis=0)
    lines = [
        f"{words.percent(float(shares[topic]))}: {', '.join(topics.words[topic])}"
        for topic in np.argsort(-shares, kind="stable")
        if shares[topic] >= LEAST_TOPIC_SHARE
    ]
    return TextPanel("Topics", tuple(lines))
