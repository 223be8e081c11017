"""Times one tool from a CSV path to its recommendations, after imports, and prints JSON.

`speed` runs this file as a script in each tool's own environment, so it imports nothing of ours.
"""

import json
import resource
import sys
import time
import warnings


def pandas_alone():
    import pandas

    return lambda path: len(pandas.read_csv(path).columns)


def arrow_alone():
    import pyarrow.csv

    return lambda path: pyarrow.csv.read_csv(path).num_columns


def chartfit():
    import recommender

    # These pull in the modules that are imported on first use.
    recommender.all_techniques()
    recommender.recommend(sys.argv[3])
    return lambda path: len(recommender.recommend(path, top=10).to_dict()["recommended"])


def reading_alone():
    import recommender

    recommender.recommend(sys.argv[3])
    return lambda path: len(recommender.read(path, engine="memory").columns)


def lux():
    import lux  # noqa: F401 (patches pandas)
    import pandas

    return lambda path: sum(map(len, pandas.read_csv(path).recommendation.values()))


def draco():
    import draco
    import pandas

    def complete(path):
        """Ten designs for two encodings. Draco looks at single columns only."""
        frame = pandas.read_csv(path)
        numbers = [name.lower() for name in frame.select_dtypes("float").columns[:2]]
        facts = draco.dict_to_facts(draco.schema_from_dataframe(frame))
        facts += ["entity(view,root,v).", "entity(mark,v,m)."]
        for index, name in enumerate(numbers):
            facts += [
                f"entity(encoding,m,e{index}).",
                f"attribute((encoding,field),e{index},{name}).",
            ]
        return len(list(draco.Draco().complete_spec(facts, 10)))

    return complete


def peak_megabytes():
    """Linux's `ru_maxrss` starts from the parent's size, so its own high-water mark is read."""
    try:
        with open("/proc/self/status") as status:
            return next(int(line.split()[1]) for line in status if "VmHWM" in line) * 1024 / 1e6
    except FileNotFoundError:
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6  # macOS counts bytes


TOOLS = {
    "pandas.read_csv": pandas_alone,
    "Arrow's reader": arrow_alone,
    "Chartfit's reader": reading_alone,
    "Chartfit": chartfit,
    "Lux": lux,
    "Draco": draco,
}

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    work = TOOLS[sys.argv[1]]()
    wall, cpu = time.perf_counter(), time.process_time()
    found = work(sys.argv[2])
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    print(json.dumps({"wall": wall, "cpu": cpu, "peak": peak_megabytes(), "found": found}))
