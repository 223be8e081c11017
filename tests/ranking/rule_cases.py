"""For each rule, something that is so with it and not without it."""

from functools import partial

import numpy as np

from recommender import read
from recommender.ranking import scores, trivial
from tests.ranking.rule_probes import (
    chart,
    counts,
    fit,
    interest,
    offer,
    offered,
    proposed,
    searched,
    variety,
)
from tests.ranking.rule_tables import (
    ROWS,
    categories,
    crossed,
    days,
    grouped,
    labels,
    linked,
    named,
    nested,
    normal,
    numbers,
    panel,
    table,
    tally,
    twins,
    whole,
)
from tests.semantics.tables import messages, quotes

STEPS, U, NOISE, GROUP = np.arange(ROWS), normal(1), normal(2), whole(3, 3)
TEXTS = [f"The parcel came on day {at} and the box was torn at one of its corners" for at in GROUP]
CODES = np.resize(["IT", "HR", "PR", "QA", "BI", "SE"], ROWS)
PRICES = "Date Open High Low Close"
SIZES = np.array(["low", "medium", "high"])[GROUP]


def _spreads():
    return table(g=labels(GROUP), v=NOISE * (1 + 3 * GROUP), w=U)


def _texts():
    return table(options={"kinds": {"t": "text"}}, t=TEXTS, g=labels(GROUP))


def _stripes():
    return table(u=U, v=NOISE, few=whole(4, 6) * 1.5)


def _seasonal(order):
    """Two numbers that follow the seasons, unless the days are put in another order."""
    wave = 3 * np.sin(STEPS / 20)
    return table(day=days(order), u=wave + U, v=wave + NOISE)


def _by_group(gap):
    return table(u=U + gap * GROUP, v=U + NOISE + gap * GROUP, g=labels(GROUP))


def _over_days():
    return table(day=days(whole(5, 300)), g=labels(GROUP), u=U, v=NOISE)


def _eras():
    """One category over a time, and over the same values as plain numbers."""
    at = whole(5, 300)
    return table(day=days(at), u=at * 1.5, g=labels(at + 80 * NOISE > 150), w=U)


def _rounded():
    return table(u=(U * 4).round() / 2, v=NOISE, g=labels(GROUP))


def _survey(skipped):
    """A fee that goes with an answer, which a second question may be skipped along with."""
    answers = twins()["skip_logic"]
    fee = NOISE + 3 * (answers["films"] == "Yes")
    return table(
        films=answers["films"], backup=answers["backup"] if skipped else labels(GROUP), u=fee
    )


def _levels():
    g, h, k = (labels(STEPS % count) for count in (2, 6, 18))
    return table(options={"levels": ["g", "h", "k"]}, g=g, h=h, k=k)


def _third_in_front():
    data = table(u=whole(4, 5) * 1.0, v=NOISE + whole(4, 5) + 4 * GROUP, g=labels(GROUP))
    behind, in_front = (offer(data, "bar", names) for names in ("u g v", "g u v"))
    return behind.interest.value > in_front.interest.value


def _trivial(rule):
    """The twins rank below a link that is weaker than theirs, but no triviality."""
    pair = twins()[rule]
    data = table(**pair, u=U, v=U + (1.1 if rule in trivial.KIN else 3) * NOISE)
    return interest(data, "u v") > interest(data, " ".join(list(pair)[:2]))


SUITABILITY = {
    "averaged_away": lambda: chart(_spreads(), "box", "g v") > chart(_spreads(), "bar", "g v"),
    "measurements_as_groups": lambda: not fit(_rounded(), "bar", "u v"),
    "numbers_as_cells": lambda: fit(crossed(20, 3), "heatmap") > fit(_rounded(), "heatmap", "u g"),
    "line_without_sequence": lambda: not fit(linked(), "line", "u v"),
    "too_few_for_a_spread": lambda: not fit(grouped(10, 30), "box", "g v"),
    "thin_marks": lambda: fit(crossed(8, 3), "bar") > fit(crossed(8, 3, 30), "bar"),
    "better_as_a_line": lambda: (
        fit(_over_days(), "scatter", "u v") > fit(_over_days(), "scatter", "day v")
    ),
    "few_values": lambda: fit(_stripes(), "scatter", "u v") > fit(_stripes(), "scatter", "few v"),
    "many_colours": lambda: fit(crossed(12, 3), "bar") > fit(crossed(12, 7), "bar"),
    "texts_as_labels": lambda: fit(_texts(), "bar", "g") > fit(_texts(), "bar", "t"),
    "alike_averages": lambda: fit(grouped(), "bar", "g v") > fit(grouped(w=99 + U), "bar", "g w"),
    "averages_of_an_experiment": lambda: (
        fit(table(g=labels(GROUP), v=U), "bar", "g v")
        > fit(table(g=labels(STEPS % 2), v=U), "bar", "g v")
    ),
    "unlike_numbers": lambda: (
        fit(grouped(), "bar", "g v w") > fit(grouped(w=999 * U), "bar", "g v w")
    ),
    "small_grid": lambda: fit(crossed(7, 6), "heatmap") > fit(crossed(3, 3), "heatmap"),
    "lone_box": lambda: fit(grouped(), "box", "g v") > fit(grouped(), "box", "v"),
    "points_would_do": lambda: (
        fit(linked(rows=6_000), "density", "u v") > fit(linked(), "density", "u v")
    ),
    "inexact_marks": lambda: chart(grouped(), "bar", "g") > chart(grouped(), "pie", "g"),
    "few_columns": lambda: (
        fit(numbers(5), "parallel_coordinates") > fit(numbers(3), "parallel_coordinates")
    ),
    "numbers_as_categories": lambda: (
        fit(categories(4), "parallel_sets") > fit(categories(3, u=U), "parallel_sets")
    ),
    "regions_in_doubt": lambda: (
        fit(table(Country=CODES), "choropleth") > 0 == fit(table(Team=CODES), "choropleth")
    ),
    "unlike_ends": lambda: (
        fit(read(messages()), "network", "Sender Recipient")
        > 0
        == fit(table(g=labels(GROUP), h=CODES), "network")
    ),
    "figures_for_many_rows": lambda: (
        chart(grouped(), "histogram", "v") > chart(grouped(), "number", "v")
    ),
    "own_chart_exists": lambda: (
        chart(read(quotes()), "candlestick", PRICES) > chart(read(quotes()), "line", PRICES)
    ),
    "few_rows_to_cluster": lambda: (
        fit(numbers(5), "hierarchical_projection") > fit(numbers(5, 60), "hierarchical_projection")
    ),
    "borrowed_levels": lambda: fit(_levels(), "treemap", "") > fit(_levels(), "treemap", "g h"),
    "crossed_levels": lambda: fit(_levels(), "treemap", "g h") > fit(crossed(3, 9), "treemap"),
    "room_for_the_tree": lambda: (
        fit(nested(declared=True), "treemap", "") > fit(nested(declared=True), "summary_tree", "")
    ),
}
UNASKED = {
    "no_discovery": lambda: not offered(table(**twins()["lookup"]), "bar", "shop chain"),
    "density_of_few_rows": lambda: not offered(linked(), "density", "u v"),
    "handful_of_rows": lambda: not offered(named(rows=6), "scatter", "v w"),
    "equal_tiles": lambda: offered(nested(), "treemap") > offered(nested(even=True), "treemap"),
    "mark_for_each_case": lambda: (
        offered(named(), "bar", "name v")
        > offered(named(rows=60, survived=whole(1, 2, 60)), "bar", "name v")
    ),
    "pie_of_bands": lambda: offered(grouped(), "pie", "g") > offered(grouped(s=SIZES), "pie", "s"),
    "rows_of_a_table": lambda: offered(panel(), "bar", "g v") > offered(panel(), "bar", "g"),
    "code_as_number": lambda: not offered(linked(roles={"u": "code"}), "scatter", "u v"),
    "coordinate_combined": lambda: not offered(grouped(latitude=40 + U), "box", "g latitude"),
    "map_on_plain_axes": lambda: (
        not offered(grouped(lat=40 + U, lon=5 + U**2), "scatter", "lat lon")
    ),
    "running_total_pooled": lambda: (
        offered(panel(v="running_total"), "line", "day v")
        > offered(panel(v="running_total"), "box", "g v")
    ),
}
INTEREST = {
    "one_column": lambda: interest(linked(), "u") > interest(linked(), "u w"),
    "dull_column": lambda: interest(grouped(), "g") > interest(grouped(h=labels(STEPS < 9)), "h"),
    "outcome_alone": lambda: interest(linked(y="price"), "price") > interest(linked(), "v"),
    "any_pair": lambda: interest(linked(), "u w") > interest(named(), "name") + 0.05,
    "faint_link": lambda: interest(linked(1.5, 16), "u v") > interest(linked(), "u w"),
    "real_link": lambda: interest(linked(3), "u v") > interest(grouped(y="sales"), "g sales"),
    "strong_link": lambda: interest(linked(0.5), "u v") > interest(linked(2), "u v"),
    "side_issue": lambda: interest(linked(y="price"), "u price") > interest(linked(), "u v"),
    "both_drift": lambda: (
        interest(_seasonal(np.argsort(normal(9))), "u v") > interest(_seasonal(STEPS), "u v")
    ),
    "calendar_averaged": lambda: (
        interest(_by_group(1), "g v")
        > interest(table(g=labels(GROUP), minute=U + NOISE + GROUP, u=U), "g minute")
    ),
    "category_over_time": lambda: interest(_eras(), "u g") > interest(_eras(), "day g"),
    "expected_pair": lambda: interest(_over_days(), "day v") > interest(_over_days(), "v"),
    "expected_of_main": lambda: (
        interest(grouped(y="sales"), "g sales") > interest(grouped(y="cost"), "g cost")
    ),
    "league_table": lambda: interest(named(), "name v") > interest(grouped(y="sales"), "g sales"),
    "league_of_main": lambda: interest(named("sales"), "name sales") > interest(named(), "name v"),
    "only_pair": lambda: interest(table(u=U, v=NOISE), "u v") > interest(table(u=U, v=NOISE), "u"),
    "mostly_missing": lambda: (
        interest(linked(), "u") > interest(linked(t=np.where(GROUP, np.nan, U)), "t")
    ),
    "nothing_to_count": lambda: (
        interest(grouped(), "g") > interest(grouped(h=labels(STEPS % 4)), "h")
    ),
    "rows_of_a_tally": lambda: interest(grouped(), "g") > interest(tally(), "g"),
    "telling_third": lambda: interest(_by_group(1), "u v g") > interest(_by_group(1), "u v"),
    "idle_third": lambda: interest(_by_group(0), "u v") > interest(_by_group(0), "u v g"),
    "row_for_each_cell": lambda: interest(panel(), "day v g") > interest(linked(2), "u v"),
    **{rule: partial(_trivial, rule) for rule in twins()},
}
RIVALS = {
    "second_best": lambda: (
        searched(grouped(y="cost"), "cost") > searched(grouped(y="cost", sales=np.exp(U)), "cost")
    ),
    "link_across_units": lambda: (
        searched(grouped(price=np.exp(U)), "price")
        > searched(grouped(**twins()["unit_of"]), "price")
    ),
    "follow_up": lambda: searched(_survey(False), "films u") > searched(_survey(True), "films u"),
    "beside_a_tree": lambda: searched(nested(), "v") > searched(nested(declared=True), "v"),
    "unlinked_overview": lambda: (
        proposed(numbers(5), "parallel_coordinates")
        > proposed(numbers(5, noise=99), "parallel_coordinates")
    ),
    "overview_of_figures": lambda: (
        proposed(categories(3), "parallel_sets") > 2 * proposed(tally(), "parallel_sets")
    ),
    "link_out_of_sight": _third_in_front,
}
PAGE = {
    "duplicate": lambda: not variety(("bar", "ab"), ("bar", "ab")),
    "same_technique": lambda: (
        variety(("bar", "a"), ("pie", "b")) > variety(("bar", "a"), ("bar", "b"))
    ),
    "same_column": lambda: (
        variety(("bar", "ab"), ("box", "cd")) > variety(("bar", "ab"), ("box", "ac"))
    ),
    "same_columns": lambda: (
        variety(("bar", "abc"), ("box", "abd")) > variety(("bar", "abc"), ("box", "ab"))
    ),
    "same_pair": lambda: (
        variety(("bar", "abc"), ("box", "ade")) > 1.1 * variety(("bar", "abc"), ("box", "abd"))
    ),
    "second_overview": lambda: (
        variety(("treemap", ""), ("bar", "a")) > variety(("treemap", ""), ("sunburst", ""))
    ),
    "second_goal": lambda: (
        chart(grouped(), "box", "g v", "distribution")
        > chart(grouped(), "box", "g v", "comparison")
    ),
    "other_goal": lambda: (
        chart(grouped(), "pie", "g", "composition") > chart(grouped(), "pie", "g", "trend")
    ),
    **{f"{part}_part": partial(counts, part) for part in scores.WEIGHTS},
}
CASES = SUITABILITY | UNASKED | INTEREST | RIVALS | PAGE
