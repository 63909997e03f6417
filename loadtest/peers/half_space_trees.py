"""Prints each row's score from River's HalfSpaceTrees on min-max scaled inputs: score, then update."""

import argparse

from river import anomaly, preprocessing

import features


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("input", help="gzipped CSV of numbers whose last column is the label")
    parser.add_argument("seed", type=int)
    options = parser.parse_args()
    model = preprocessing.MinMaxScaler() | anomaly.HalfSpaceTrees(seed=options.seed)
    scores = []
    for event in features.as_dicts(features.read_numbers(options.input)):
        scores.append(model.score_one(event))
        model.learn_one(event)
    print(*scores, sep="\n")


if __name__ == "__main__":
    main()
