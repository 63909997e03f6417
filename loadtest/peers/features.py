"""Turns a labelled CSV stream into the numbers that the peers take."""

import csv
import gzip
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

Matrix = NDArray[np.float64]

TOKEN_BUCKETS = 256
# Words without digits: the usual masking of numbers and ids in log lines.
WORD = r"\b[A-Za-z_]{2,}\b"


def read_numbers(path: str) -> Matrix:
    """A stream of numbers alone, without its last column, the label."""
    return np.loadtxt(path, delimiter=",", skiprows=1, usecols=range(len(read_header(path)) - 1))


def read_header(path: str) -> list[str]:
    with gzip.open(path, "rt", newline="") as file:
        return next(csv.reader(file))


def read_columns(path: str) -> dict[str, tuple[str, ...]]:
    with gzip.open(path, "rt", newline="") as file:
        return {
            name: tuple(values) for name, *values in zip(*csv.reader(file), strict=True) if name != "label"
        }


def standardise(rows: Matrix) -> Matrix:
    """Scales each row by the mean and deviation up to and including it, as River's StandardScaler does."""
    # Shifting by the first row keeps a constant column's variance at exactly zero.
    rows = rows - rows[0]
    counts = np.arange(1, len(rows) + 1)[:, None]
    means = rows.cumsum(axis=0) / counts
    deviations = np.sqrt(np.maximum((rows**2).cumsum(axis=0) / counts - means**2, 0))
    return np.divide(rows - means, deviations, out=np.zeros_like(rows), where=deviations > 0)


def encode_mixed(path: str) -> Matrix:
    """Numbers standardised, and categories one-hot."""
    blocks = []
    for values in read_columns(path).values():
        try:
            blocks.append(standardise(np.array(values, dtype=float)[:, None]))
        except ValueError:
            categories, codes = np.unique(values, return_inverse=True)
            blocks.append(np.eye(len(categories))[codes])
    return np.hstack(blocks)


def hash_text(path: str, field: str) -> Matrix:
    """Hashed word counts of unit length. Buckets that stay empty change no distance, and are dropped."""
    from sklearn.feature_extraction.text import HashingVectorizer

    vectoriser = HashingVectorizer(n_features=TOKEN_BUCKETS, token_pattern=WORD)
    rows = vectoriser.transform(read_columns(path)[field]).toarray()
    return rows[:, rows.any(axis=0)]


def as_dicts(rows: Matrix) -> Iterator[dict[int, float]]:
    """River's form of an event. Zeros stay in, since DBSTREAM forgets a key that an event lacks."""
    return (dict(enumerate(row.tolist())) for row in rows)
