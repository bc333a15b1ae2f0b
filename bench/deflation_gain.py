"""What deflation gains with ILU(0), apart from the kernels, and how that scales with the mesh."""
import argparse
import tempfile

from harness import Report, as_file, eigbicg, geometric_mean, heading, locate, row
from workloads import program

PROBLEMS = ["convdiff2d,l=300,beta=1", "convdiff3d,l=64,beta=1", "poisson3Da", "wang4", "epb3",
            "stommel2"]
SYSTEMS = 128
BATCH = 16
HIDDEN_SYSTEMS = 64


def later_products(report: Report) -> float:
    return sum(float(system["products"]) for system in report["systems"][-BATCH:]) / BATCH


def undeflated(problem: list[str]) -> dict[str, float]:
    """Scaled from two batches, of which only the first has the set-up."""
    systems = eigbicg(["solve", *problem, "--systems", str(2 * BATCH),
                       "--set", "Deflation=None"])["systems"]
    return {key: sum(system[key] * (1 if j < BATCH else SYSTEMS / BATCH - 1)
                     for j, system in enumerate(systems)) for key in ["seconds", "products"]}


def fastest_belos(report: Report, systems: int) -> float:
    return min(float(run["cumulative_seconds"][systems - 1]) for run in report["runs"][1:]
               if run["converged"] and "total_seconds" in run)


def hidden_seconds(matrix: str, tolerance: str) -> float:
    with tempfile.TemporaryDirectory() as folder:
        return float(program("hidden", as_file(matrix, folder), tolerance)["eigbicg"]["seconds"])


def gains(problems: list[tuple[str, str, str]], peers: str) -> None:
    heading("Problem", "Our seconds", "Products of a later system", "Fewer products than `None`",
            "Speed against `None`", "Against Belos", "On 2 ranks", "Hidden ILU(0)")
    columns = []
    for name, matrix, tolerance in problems:
        problem = [matrix, "--prec", "ilu0", "--tol", tolerance, "--random-rhs", str(SYSTEMS)]
        race = ["compare", *problem, "--peer-systems", "2", "--peer-seconds", "0.5", "--peers"]
        ours = eigbicg([*race, peers])
        plain = undeflated(problem)
        columns.append([plain["products"] / ours["products"], plain["seconds"] / ours["seconds"],
                        ours["speedup"], eigbicg([*race, "bicgstab"], 2)["speedup"],
                        fastest_belos(ours, HIDDEN_SYSTEMS) / hidden_seconds(matrix, tolerance)])
        row(name, f"{ours['seconds']:.2f}", f"{later_products(ours):.0f}",
            *(f"{ratio:.1f}x" for ratio in columns[-1]))
    row("geometric mean", "", "", *(f"{geometric_mean(column):.1f}x" for column in zip(*columns)))


def meshes() -> None:
    heading("Rows", "Products of a later system", "Peak MB")
    for side in [150, 300, 600]:
        report = eigbicg(["compare", locate(f"convdiff2d,l={side},beta=1"), "--prec", "ilu0",
                          "--random-rhs", "33", "--peers", "cg"])
        row(report["rows"], f"{later_products(report):.0f}",
            f"{report['runs'][0]['peak_megabytes']:.0f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--also", nargs=2, action="append", default=[], metavar=("A", "TOLERANCE"),
                        help="a further matrix")
    parser.add_argument("--peers", default="bicgstab,gmres,gcrodr,block-gmres",
                        help="the Belos solvers to race on one rank")
    arguments = parser.parse_args()
    further = [(matrix, matrix, tolerance) for matrix, tolerance in arguments.also]
    gains([*((name, locate(name), "1e-8") for name in PROBLEMS), *further], arguments.peers)
    print()
    meshes()


if __name__ == "__main__":
    main()
