import os
import sys

# Libraries read these when they load, so they are set before anything imports NumPy.
for library in ("OMP", "OPENBLAS", "MKL", "NUMBA"):
    os.environ[f"{library}_NUM_THREADS"] = "1"
os.environ["VECLIB_MAXIMUM_THREADS"] = "1"

if __name__ == "__main__":
    from benchmarks.command import main

    sys.exit(main())
