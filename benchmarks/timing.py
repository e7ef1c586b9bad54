"""Runs one case in this process: the job comes as JSON on standard input, and the result goes to standard output."""

import json
import sys
import time

clock = time.perf_counter


def best_of(count, work):
    """The shortest time of some calls, and the last result."""
    times = []
    for _ in range(count):
        start = clock()
        result = work()
        times.append(clock() - start)
    return min(times), result


def serve(cases):
    result = cases[sys.argv[1]](json.load(sys.stdin))
    try:
        import resource

        result["megabytes"] = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
    except ImportError:
        result["megabytes"] = "?"
    print(json.dumps(result))
