"""Times a perceptron's forward pass in NumPy, with no allocation. The argument is its shape, as JSON."""

import json
import sys
from itertools import pairwise

import numpy as np
from threadpoolctl import threadpool_info
from timing import median_milliseconds


def main() -> None:
    shape = json.loads(sys.argv[1])
    random = np.random.default_rng(1)
    batch = random.standard_normal((shape["rows"], shape["sizes"][0]), np.float32)
    layers = [
        (
            random.standard_normal((inputs, outputs), np.float32) * (2 / inputs) ** 0.5,
            np.zeros(outputs, np.float32),
            np.empty((shape["rows"], outputs), np.float32),
        )
        for inputs, outputs in pairwise(shape["sizes"])
    ]
    # An array of zeros, since the vectorised loop of maximum may not take a scalar.
    floors = [np.zeros_like(outputs) for _, _, outputs in layers[:-1]]

    def forward() -> None:
        values = batch
        for depth, (weights, biases, outputs) in enumerate(layers):
            values = np.matmul(values, weights, out=outputs)
            values += biases
            if depth < len(floors):
                np.maximum(values, floors[depth], out=values)

    blas = next(pool for pool in threadpool_info() if pool["user_api"] == "blas")
    name = f"NumPy {np.__version__} on {blas['internal_api']} ({blas.get('architecture')} kernels)"
    print(json.dumps({"name": name, "milliseconds": median_milliseconds(forward)}))


if __name__ == "__main__":
    main()
