import os
import sys
from importlib import import_module

DEFAULT = [
    "one_solve",
    "gate",
    "search",
    "layers",
    "spheroids",
    "growth",
    "release",
    "searches",
    "diagrams",
    "cores",
    "loci",
    "phases",
    "landscapes",
    "completeness",
    "pipeline",
    "first_minutes",
]

os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1", MKL_NUM_THREADS="1")  # before NumPy loads
for name in sys.argv[1:] or DEFAULT:
    print(f"\n## {name}", flush=True)
    import_module(f"benchmarks.{name}").main()
