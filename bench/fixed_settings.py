"""Races the defaults against our own fixed settings, on the tournament's problems."""
import argparse
import concurrent.futures
import math
import os
import re
import subprocess
import time

from harness import eigbicg, geometric_mean, heading, row
from tournament import MOST_SYSTEMS, Entry, entries

SETTINGS = {
    "no deflation": ["Deflation=None"],
    "no deflation, full precision": ["Deflation=None", "Inner Precision=Full"],
    "2 harvests": ["Num Harvest Solves=2"],
    "16 harvests": ["Num Harvest Solves=16"],
    "Galerkin, 4 harvests": ["Deflation=Galerkin", "Num Harvest Solves=4"],
    "Projected, 4 harvests": ["Deflation=Projected", "Num Harvest Solves=4"],
    "patches": ["Deflation=Patches"],
    "patches of known vectors": ["Deflation=Patches", "Num Harvest Solves=0"],
    "fewest products": ["Operator Cost=10000"],
}
# Our time over the best setting's, above which an entry is listed
LISTED = 1.5


def seconds(entry: Entry, setting: list[str], systems: int, timeout: float) -> float:
    """Infinite if a system is left unsolved, or the command is still running after the timeout."""
    sides = ["--random-rhs", str(systems)] if entry.sides == "random" else ["--rhs", entry.sides]
    try:
        report = eigbicg(["solve", entry.matrix, "--prec", entry.preconditioner, *sides,
                          "--systems", str(systems), "--max-iters", "4000",
                          *(word for pair in setting for word in ["--set", pair])],
                         check=False, timeout=timeout)
    except subprocess.TimeoutExpired:
        return math.inf
    return float(report["seconds"]) if report.get("converged") else math.inf


def race(entry: Entry, limit: float) -> dict[str, float]:
    """Empty if the defaults do not finish within the limit."""
    if math.isinf(seconds(entry, [], 1, limit / 4)):
        return {}
    start = time.monotonic()
    times = {"defaults": seconds(entry, [], MOST_SYSTEMS, limit)}
    if math.isinf(times["defaults"]):
        return {}
    # A setting that takes longer than the defaults cannot show a loss.
    patience = 1.1 * (time.monotonic() - start)
    return times | {name: seconds(entry, setting, MOST_SYSTEMS, patience)
                    for name, setting in SETTINGS.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="", help="only the entries whose label matches this")
    parser.add_argument("--also", nargs=2, action="append", default=[], metavar=("A", "B"),
                        help="a further matrix and its right-hand sides")
    parser.add_argument("--limit", type=float, default=10,
                        help="the seconds after which a problem is left out")
    parser.add_argument("--jobs", type=int, default=min(2, os.cpu_count() or 1),
                        help="entries that run at once")
    arguments = parser.parse_args()
    everything = [*(entry for entry in entries() if entry.sides == "random"),
                  *(Entry(matrix, matrix, "none", sides) for matrix, sides in arguments.also)]
    chosen = [entry for entry in everything if re.search(arguments.only, entry.label())]
    heading("Entry", "Best setting", "Its seconds", "Our time over its")
    losses = []
    with concurrent.futures.ThreadPoolExecutor(arguments.jobs) as pool:
        for entry, times in zip(chosen, pool.map(lambda one: race(one, arguments.limit), chosen)):
            if not times:
                continue
            best = min(times, key=times.__getitem__)
            losses.append(times["defaults"] / times[best])
            if losses[-1] > LISTED:
                row(entry.label(), best, f"{times[best]:.2g}", f"{losses[-1]:.2f}")
    print(f"\n{len(losses)} of {len(chosen)} entries ran. Our time over the best, where a win "
          f"counts as 1: {geometric_mean(losses):.2f} in the mean, and at most {max(losses):.2f}")


if __name__ == "__main__":
    main()
