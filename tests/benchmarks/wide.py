"""CPU time and peak memory for a CSV of 20 rows: `wide FORM COLUMNS`, one table a process."""

import resource
import sys
import time

import recommender
from tests.ranking.test_wide_tables import QUESTIONS, wide_frame


def main(form="mixed", count="5000"):
    content, figures = wide_frame(form, int(count)).to_csv(index=False).encode(), []

    def timed(name, work, *arguments, **options):
        start = time.process_time()
        result = work(*arguments, **options)
        figures.append(f"{name} {time.process_time() - start:.1f} s")
        return result

    data = timed("read", recommender.read, content)
    timed("rank", recommender.recommend, data)
    timed("preview", recommender.entropy_summary, data, exact=False)
    timed("ask", recommender.ask, data, QUESTIONS[form])
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
    print(f"{form}, {len(data.columns):,} columns: {', '.join(figures)}, peak {peak} MB")


if __name__ == "__main__":
    main(*sys.argv[1:])
