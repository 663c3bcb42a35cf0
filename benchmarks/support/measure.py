"""What the benchmarks share: one flag, one timer, one kind of table."""

import argparse
import time

from graphrel.algorithms.compiled import kernels_run


def is_quick(description):
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--quick", action="store_true", help="tiny sizes, to check that it runs")
    return parser.parse_args().quick


def timed(work, repeats=1, clock=time.process_time):
    """The least seconds that `work()` took, and its last answer. Kernels are compiled.

    Pass `clock=time.perf_counter` where other processes do part of the work.
    """
    times = []
    with kernels_run("compiled"):
        for _ in range(repeats):
            started = clock()
            answer = work()
            times.append(clock() - started)
    return min(times), answer


def duration(seconds):
    return f"{seconds * 1000:.3g} ms" if seconds < 0.9995 else f"{seconds:,.1f} s"


def against(figure, *, at_least=None, at_most=None):
    """Table cells for a ratio: the figure, its target, and whether that is met."""
    met = figure >= at_least if at_most is None else figure <= at_most
    target = f"≥ {at_least:g}" if at_most is None else f"≤ {at_most:.3g}"
    shown = f"{figure:,.0f}" if figure >= 100 else f"{figure:.3g}"
    return [shown, target, "met" if met else "MISSED"]


def print_table(title, headers, rows):
    print(f"\n{title}\n")
    for row in [headers, ["---"] * len(headers), *rows]:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
