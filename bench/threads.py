"""What two threads gain over one, on a Trilinos with OpenMP. test/openmp.sh builds and runs it."""
import argparse
import concurrent.futures
import itertools
import os
import subprocess

from harness import geometric_mean, heading, row

PROBLEMS = ["convdiff2d,l=320,beta=50", "convdiff3d,l=48,beta=1"]
PRECONDITIONERS = ["jacobi", "riluk", "sgs", "chebyshev"]
OURS = ["deflated", "plain", "columns"]

Times = dict[str, float]


def seconds(program: str, node: str, places: str, *arguments: str) -> Times:
    """With a thread on each of the places, as in "{0},{1}"."""
    settings = {"OMP_NUM_THREADS": str(places.count("{")), "OMP_PROC_BIND": "spread",
                "OMP_PLACES": places, "OPENBLAS_NUM_THREADS": "1"}
    lines = subprocess.check_output([program, node, *arguments], env=os.environ | settings,
                                    text=True).splitlines()
    return {name: float(time) for name, time in map(str.split, lines)}


def one_round(program: str, case: tuple[str, str]) -> list[Times]:
    """The Serial node, one thread, two threads, and two runs at once on a thread each."""
    cores = [f"{{{core}}}" for core in sorted(os.sched_getaffinity(0))[:2]]
    times = [seconds(program, "serial", cores[0], *case, "deflated"),
             seconds(program, "default", cores[0], *case, *OURS, "belos"),
             seconds(program, "default", ",".join(cores), *case, *OURS, "belos")]
    with concurrent.futures.ThreadPoolExecutor(2) as pool:
        both = pool.map(lambda core: seconds(program, "default", core, *case, "deflated"), cores)
        return [*times, {"deflated": sum(time["deflated"] for time in both) / 4}]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", help="the path of bench_threads")
    parser.add_argument("--rounds", type=int, default=2, help="each time is the best of so many")
    arguments = parser.parse_args()
    heading("Problem", "Preconditioner", "Gain of 2 threads", "Without deflation",
            "A column at a time", "Gain of Belos", "Two runs at once", "Speed against Belos",
            "1 thread against Serial")
    columns = []
    for case in itertools.product(PROBLEMS, PRECONDITIONERS):
        # The set-ups take turns, so that a busy spell of the machine does not fall on one alone.
        rounds = [one_round(arguments.program, case) for _ in range(arguments.rounds)]
        serial, one, two, both = ({run: min(time[run] for time in times) for run in times[0]}
                                  for times in zip(*rounds))
        columns.append([*(one[run] / two[run] for run in [*OURS, "belos"]),
                        one["deflated"] / both["deflated"], two["belos"] / two["deflated"],
                        serial["deflated"] / one["deflated"]])
        row(*case, *(f"{ratio:.2f}x" for ratio in columns[-1]))
    row("geometric mean", "", *(f"{geometric_mean(column):.2f}x" for column in zip(*columns)))


if __name__ == "__main__":
    main()
