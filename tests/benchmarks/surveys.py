"""Survey charts of a million respondents, against pandas counting the same answers."""

import time

import numpy as np

import recommender
from tests.techniques.questionnaires import GRID, TOOLS, google_forms


def seconds(work, *arguments):
    start = time.process_time()
    work(*arguments)
    return time.process_time() - start


def draw(data, columns):
    return recommender.chart(data, "likert", columns).figure()


def main():
    few = google_forms(5_000)
    frame = few.iloc[np.random.default_rng(0).integers(len(few), size=1_000_000)]
    frame = frame.reset_index(drop=True)
    draw(few, GRID)
    data = recommender.read(frame)
    cases = {
        "Five questions": (GRID, lambda: [frame[name].value_counts() for name in GRID]),
        "Listed choices": ([TOOLS], lambda: frame[TOOLS].str.split(", ").explode().value_counts()),
    }
    for name, (columns, count) in cases.items():
        ours, theirs = seconds(draw, data, columns), seconds(count)
        print(f"{name}: {ours:.2f} s, {ours / theirs:.2f} of pandas' time")


if __name__ == "__main__":
    main()
