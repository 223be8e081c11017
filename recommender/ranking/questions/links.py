"""Questions about a list of links between things."""

from collections.abc import Iterator

import numpy as np

from recommender.data.conditions import Condition
from recommender.ranking.questions.base import MOST_COLOURS, Answer, Subject, question
from recommender.semantics.links import LinkList, link_list
from recommender.semantics.shapes import Shape

MOST_NODES = 20


def _network(links: LinkList) -> Answer:
    return Answer("network", {"source": links.start, "target": links.end, "weight": links.weight})


@question("Who is linked with whom?", *Shape)
def network_of_links(table: Subject) -> Iterator[Answer]:
    links = link_list(table.data)
    if links is not None and links.once:
        yield _network(links)
    elif table.meaning.shape is Shape.LINKS:
        start, end = table.meaning.keys
        yield _network(LinkList(start, end, table.main, True))


@question("Between which ends do the rows run?", *Shape)
def network_of_events(table: Subject) -> Iterator[Answer]:
    """Of flights, messages or transfers, where one pair has many rows."""
    links = link_list(table.data)
    if links is not None and not links.once and table.meaning.shape is not Shape.LINKS:
        yield _network(links)


@question("Which links are the strongest?", Shape.LINKS)
def strongest_links(table: Subject) -> Iterator[Answer]:
    (start, end), weight = table.meaning.keys, table.main
    if weight is None:
        yield Answer("network", {"source": start, "target": end}, settings={"form": "matrix"})
        return
    order = np.argsort(-np.nan_to_num(weight.sample), kind="stable")

    def strongest(starts: int, ends: int) -> list[Condition]:
        """As many links as have room for their names."""
        seen: tuple[set[object], set[object]] = set(), set()
        for count, row in enumerate(order.tolist()):
            seen[0].add(start.sample[row])
            seen[1].add(end.sample[row])
            if len(seen[0]) > starts or len(seen[1]) > ends:
                return [Condition(weight.name, "top", count)]
        return []

    summed = {"aggregate": "sum"}
    yield Answer(
        "heatmap",
        {"x": end, "y": start, "colour": weight},
        strongest(MOST_NODES, MOST_NODES),
        summed,
    )
    yield Answer(
        "bar",
        {"x": start, "colour": end, "y": weight},
        strongest(MOST_NODES, MOST_COLOURS - 1),
        summed,
    )
