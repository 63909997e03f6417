"""Clusters a stream test-then-train, and prints the id of each row of its second half."""

import argparse
import copy
from typing import TYPE_CHECKING

import numpy as np

import features
from features import Matrix

if TYPE_CHECKING:
    from river.base import Clusterer
    from river.cluster import DenStream

# As many rows as driftmap's first model waits for.
WARM_UP_ROWS = 500
BATCH_ROWS = 100


def spread(rows: Matrix) -> float:
    """The root mean square distance of the first rows from their mean."""
    return float(np.sqrt(rows[:WARM_UP_ROWS].var(axis=0).sum()))


def run_mini_batch(rows: Matrix, clusters: int, seed: int) -> list[int]:
    # Each library is imported where it is used, so that no peer's budget pays for another's.
    from sklearn.cluster import MiniBatchKMeans

    model = MiniBatchKMeans(n_clusters=clusters, random_state=seed).partial_fit(rows[:WARM_UP_ROWS])
    ids = model.predict(rows[:WARM_UP_ROWS]).tolist()
    for start in range(WARM_UP_ROWS, len(rows), BATCH_ROWS):
        batch = rows[start : start + BATCH_ROWS]
        ids += model.predict(batch).tolist()
        model.partial_fit(batch)
    return ids[len(rows) // 2 :]


def create_river_model(options: argparse.Namespace, rows: Matrix) -> "Clusterer":
    from river import cluster

    if options.method == "k-means":
        # The half-life is that of River's own example; the first centres are drawn at the data's scale.
        sigma = spread(rows) / rows.shape[1] ** 0.5
        return cluster.KMeans(options.clusters, halflife=0.1, sigma=sigma, seed=options.seed)
    model, radius = {
        "dbstream": (cluster.DBSTREAM, "clustering_threshold"),
        "denstream": (cluster.DenStream, "epsilon"),
    }[options.method]
    return model(**{radius: spread(rows) / 2}) if options.scaled_radius else model()


def run_river(model: "Clusterer", rows: Matrix) -> list[int]:
    ids = []
    for index, event in enumerate(features.as_dicts(rows)):
        # DBSTREAM reclusters on every prediction, so only the scored rows ask for one.
        if index >= len(rows) // 2:
            ids.append(model.predict_one(event))
        model.learn_one(event)
    return ids


def run_denstream(model: "DenStream", rows: Matrix) -> list[int]:
    """Reclusters a copy once a batch, and gives each row its nearest centre as predict_one would.

    In River 0.27 predict_one adds into the sums of live micro-clusters, so asking the model itself would
    spoil it. It is also quadratic in their number.
    """
    half = len(rows) // 2
    for event in features.as_dicts(rows[:half]):
        model.learn_one(event)
    ids = []
    for start in range(half, len(rows), BATCH_ROWS):
        batch = rows[start : start + BATCH_ROWS]
        events = list(features.as_dicts(batch))
        reclustered = copy.deepcopy(model)
        reclustered.predict_one(events[0])
        centres = {key: np.array(list(centre.values())) for key, centre in reclustered.centers.items()}
        for row, event in zip(batch, events, strict=True):
            distances = {key: np.linalg.norm(centre - row) for key, centre in centres.items()}
            ids.append(min(distances, key=distances.__getitem__, default=-1))
            model.learn_one(event)
    return ids


def read_rows(options: argparse.Namespace) -> Matrix:
    if options.text:
        return features.hash_text(options.input, options.text)
    if options.categories:
        return features.encode_mixed(options.input)
    rows = features.read_numbers(options.input)
    return rows if options.unscaled else features.standardise(rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("input", help="gzipped CSV whose last column is the label")
    parser.add_argument("seed", type=int)
    parser.add_argument("method", choices=["dbstream", "denstream", "k-means", "mini-batch"])
    parser.add_argument("--clusters", type=int, required=True, help="k, for the two k-means")
    parser.add_argument("--text", metavar="FIELD", help="use the words of this field alone")
    parser.add_argument("--categories", action="store_true", help="some columns are not numbers")
    parser.add_argument("--unscaled", action="store_true", help="leave numbers in their own unit")
    parser.add_argument("--scaled-radius", action="store_true", help="half the spread, not the default")
    options = parser.parse_args()
    rows = read_rows(options)
    if options.method == "mini-batch":
        ids = run_mini_batch(rows, options.clusters, options.seed)
    elif options.method == "denstream":
        ids = run_denstream(create_river_model(options, rows), rows)
    else:
        ids = run_river(create_river_model(options, rows), rows)
    print(*ids, sep="\n")


if __name__ == "__main__":
    main()
