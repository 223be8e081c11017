"""Every weight of the ranking, by the name of its rule. The rules stand with their sentences."""

WEIGHTS: dict[str, float] = {
    # The interest of the chart that answers each question (`questions/`).
    "total_over_time": 1.0,
    "total_by_category": 0.9,
    "split_over_time": 0.72,
    "other_amount": 0.6,
    "ratio_by_category": 0.62,
    "result_against_cost": 0.66,
    "typical_by_category": 0.5,
    "outcome_rate": 1.0,
    "outcome_overall": 0.55,
    "outcome_by_driver": 1.0,
    "outcome_spread": 0.85,
    "family_over_time": 1.0,
    "number_over_time": 0.9,
    "short_series_as_bars": 0.86,
    "change_over_time": 0.7,
    "latest_of_each": 0.8,
    "line_for_each": 1.0,
    "latest_ranking": 0.86,
    "whole_over_time": 0.74,
    "groups_over_time": 0.76,
    "family_by_row": 1.0,
    "number_by_row": 0.92,
    "family_totals": 0.75,
    "parts_of_whole": 0.55,
    "crossed_categories": 1.0,
    "answers_together": 1.0,
    "answers": 0.85,
    "strongest_links": 1.0,
    "positions": 0.8,
    "other_units": 0.7,
    # What is left of the interest of each further answer to one question, of a discovery where
    # there are questions, and there of a chart that reveals nothing.
    "further_answer": 0.86,
    "after_questions": 0.5,
    "idle_after_questions": 0.02,
    # Charts that score under this share of the best are left off the page.
    "padding": 0.17,
}
