"""The table of related right-hand sides and costly operators."""
import pathlib
import re
import subprocess
import tempfile

from harness import COMMAND, Report, data_folders, eigbicg, heading, locate, row

DEAR = ["--set", "Operator Cost=10000"]
GCRODR = ["--solver", "gcrodr", "--set", "Num Blocks=40", "--set", "Num Recycled Blocks=20"]
FILES = ["poisson3Da", "wang4", "raefsky1"]


def program(*arguments: str) -> dict[str, Report]:
    lines = subprocess.check_output([COMMAND.with_name("bench_programs"), *arguments], text=True)
    # The solver's notices may stand between the results.
    results = re.findall(r"^(\S+) converged (\d+) (\S+)$", lines, re.MULTILINE)
    return {name: {"products": int(products), "seconds": float(seconds)}
            for name, products, seconds in results}


def show(workload: str, ours: Report, name: str, other: Report, timed: bool = True) -> None:
    row(workload, ours["products"], name, f"{ours['products'] / other['products']:.2f}",
        f"{other['seconds'] / ours['seconds']:.1f}x" if timed else "")


def related(folder: pathlib.Path) -> None:
    script = pathlib.Path(__file__).with_name("related_inputs.py")
    subprocess.run(["/usr/bin/python3", script, folder], check=True)
    steps = program("steps", f"{folder}/implicit_euler.npz", f"{folder}/steps.npy",
                    "eigbicg", "bicgstab", "gcrodr")
    for peer in ["bicgstab", "gcrodr"]:
        show("200 time steps", steps["eigbicg"], peer, steps[peer])
    runs = {name: min((eigbicg(["solve", f"{folder}/channel.npz", "--rhs", f"{folder}/{name}.npy"])
                       for _ in range(3)), key=lambda report: float(report["seconds"]))
            for name in ["random", "rank_eight", "moving"]}
    for label, name in [("128 columns of rank 8", "rank_eight"), ("a moving source", "moving")]:
        show(label, runs[name], "128 random columns", runs["random"])


def costly() -> None:
    fracture = data_folders()[1] / "fracture"
    problems = {"fracture, 10 matrices": [*map(str, sorted(fracture.glob("A*"))), "--tol", "1e-10",
                                          "--rhs", *map(str, sorted(fracture.glob("b*")))]}
    for name in FILES:
        problems[f"{name}, 16 systems"] = [locate(name), "--prec", "jacobi", "--random-rhs", "16"]
    for label, problem in problems.items():
        show(label, eigbicg(["solve", *problem, *DEAR]), "gcrodr",
             eigbicg(["solve", *problem, *GCRODR]), timed=False)
    for name in FILES:
        runs = program("dear", locate(name), "eigbicg", "gcrodr")
        show(f"{name}, matrix-free", runs["eigbicg"], "gcrodr", runs["gcrodr"])


def workloads() -> None:
    heading("Workload", "Our products", "Against", "Share of its products", "Speed")
    with tempfile.TemporaryDirectory() as folder:
        related(pathlib.Path(folder))
    costly()
