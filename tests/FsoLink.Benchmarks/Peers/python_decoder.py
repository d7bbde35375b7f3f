"""Decodes the batch that PythonBenchmark saved through the Python package, and prints its bits a second."""

import sys
import time

import numpy as np

import fsolink

code = fsolink.Code(sys.argv[1])
llrs = np.fromfile(f"{sys.argv[3]}/llrs.f32", np.float32).reshape(-1, code.n)
expected = np.fromfile(f"{sys.argv[3]}/decoded.u8", np.uint8).reshape(-1, code.k)
fastest_seconds = float("inf")
for attempt in range(int(sys.argv[2])):
    start = time.perf_counter()
    decoded = code.decode(llrs)
    fastest_seconds = min(fastest_seconds, time.perf_counter() - start)
    if not np.array_equal(decoded, expected):
        sys.exit("Python and C# decoded different bits.")
print(expected.size / fastest_seconds)
