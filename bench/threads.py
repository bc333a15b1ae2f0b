"""What two threads gain over one, on a Trilinos with OpenMP. test/openmp.sh builds and runs it."""
import argparse
import itertools
import os
import subprocess

from harness import geometric_mean, heading, row

PROBLEMS = ["convdiff2d,l=320,beta=50", "convdiff3d,l=48,beta=1"]
PRECONDITIONERS = ["jacobi", "riluk", "sgs", "chebyshev"]
ROUNDS = 2
OURS = ["deflated", "plain", "columns"]


def seconds(program: str, node: str, threads: int, *arguments: str) -> dict[str, float]:
    settings = {"OMP_NUM_THREADS": str(threads), "OMP_PROC_BIND": "spread", "OMP_PLACES": "threads",
                "OPENBLAS_NUM_THREADS": "1"}
    lines = subprocess.check_output([program, node, *arguments], env=os.environ | settings,
                                    text=True).splitlines()
    return {name: float(time) for name, time in map(str.split, lines)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", help="the path of bench_threads")
    program = parser.parse_args().program
    heading("Problem", "Preconditioner", "Gain of 2 threads", "Without deflation",
            "A column at a time", "Gain of Belos", "Speed against Belos",
            "1 thread against Serial")
    columns = []
    for case in itertools.product(PROBLEMS, PRECONDITIONERS):
        setups = [("serial", 1, ["deflated"]), *(("default", threads, [*OURS, "belos"])
                                                 for threads in [1, 2])]
        # They take turns, so that a busy spell of the machine does not fall on one alone.
        rounds = [[seconds(program, node, threads, *case, *runs) for node, threads, runs in setups]
                  for _ in range(ROUNDS)]
        serial, one, two = ({run: min(time[run] for time in times) for run in times[0]}
                            for times in zip(*rounds))
        columns.append([*(one[run] / two[run] for run in [*OURS, "belos"]),
                        two["belos"] / two["deflated"], serial["deflated"] / one["deflated"]])
        row(*case, *(f"{ratio:.2f}x" for ratio in columns[-1]))
    row("geometric mean", "", *(f"{geometric_mean(column):.2f}x" for column in zip(*columns)))


if __name__ == "__main__":
    main()
