"""Times umap-learn's fit on one CSV file and its transform of another, apart from numba's compiling."""

import json
import sys
import time

import numpy as np
import umap
from numba.core import event


def main() -> None:
    training, heldout = (
        np.ascontiguousarray(np.loadtxt(path, np.float32, delimiter=",", skiprows=1)[:, :-1])
        for path in sys.argv[1:3]
    )
    dimensions = int(sys.argv[3]) if len(sys.argv) > 3 else 16
    compiling: list[float] = []
    start = time.perf_counter()
    with event.install_timer("numba:compiler_lock", compiling.append):
        # No seed, since with one umap-learn keeps to a single thread.
        embeddings = umap.UMAP(n_components=dimensions).fit(training).transform(heldout)
    result = {
        "name": f"umap-learn {umap.__version__}",
        "seconds": time.perf_counter() - start - sum(compiling),
        "compileSeconds": sum(compiling),
        "embeddings": embeddings.tolist(),
    }
    print(json.dumps(result))


if __name__ == "__main__":
    main()
