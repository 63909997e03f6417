"""Times River on the first lines of a JSON Lines file: an anomaly score and a cluster id, then both updates."""

import argparse
import json
import time
from collections.abc import Iterator
from itertools import islice

import numpy as np
from river import anomaly, cluster, preprocessing

import features


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("input")
    for name in ("rows", "warm_up_ms", "timed_ms"):
        parser.add_argument(name, type=int)
    options = parser.parse_args()
    with open(options.input) as lines:
        rows = np.array([list(json.loads(line).values()) for line in islice(lines, options.rows)])
    # Scaled beforehand and off the clock, which spares River a scaler for DBSTREAM.
    events = list(features.as_dicts((rows - rows.mean(axis=0)) / rows.std(axis=0)))
    trees = preprocessing.MinMaxScaler() | anomaly.HalfSpaceTrees(seed=1)
    # The spread of the data. At the default of 1 every event would be a micro-cluster, and River far slower.
    clusters = cluster.DBSTREAM(clustering_threshold=rows.shape[1] ** 0.5)

    def process(stream: Iterator[dict[int, float]], milliseconds: int) -> tuple[int, float]:
        done, start = 0, time.perf_counter()
        for event in stream:
            trees.score_one(event)
            trees.learn_one(event)
            clusters.predict_one(event)
            clusters.learn_one(event)
            done += 1
            if 1000 * (time.perf_counter() - start) > milliseconds:
                break
        return done, time.perf_counter() - start

    stream = iter(events)
    warm_up, _ = process(islice(stream, len(events) // 2), options.warm_up_ms)
    done, seconds = process(stream, options.timed_ms)
    print(json.dumps({"warmUp": warm_up, "events": done, "seconds": seconds}))


if __name__ == "__main__":
    main()
