"""The tables that give every solver a preconditioner."""
import json
import os
import pathlib
import subprocess
import tempfile

from harness import Report, as_file, eigbicg, geometric_mean, heading, locate, row

SYSTEMS = 128
WITH_MULTIGRID = "ilu0,muelu,muelu-chebyshev"
ONE_LEVEL = "ilu0,ilut,sgs,schwarz"
PROBLEMS = {"convdiff3d,l=64,beta=1": WITH_MULTIGRID, "convdiff2d,l=300,beta=1": WITH_MULTIGRID,
            "poisson3Da": WITH_MULTIGRID, "wang4": ONE_LEVEL, "epb3": ONE_LEVEL}


def compare(name: str, peers: str, options: list[str], ranks: int = 1) -> Report:
    return eigbicg(["compare", locate(name), "--prec", PROBLEMS[name], "--random-rhs", str(SYSTEMS),
                    "--peers", peers, "--peer-systems", "4", "--peer-seconds", "0.5", *options],
                   ranks)


def best_of_petsc(name: str) -> Report:
    """Its fastest iterative run, and the time of its MUMPS."""
    with tempfile.TemporaryDirectory() as folder:
        path = as_file(locate(name), folder)
        script = pathlib.Path(__file__).with_name("petsc_peer.py")
        one_thread = {**os.environ, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
        runs: Report = json.loads(subprocess.check_output(
            ["/usr/bin/python3", str(script), path, str(SYSTEMS)], env=one_thread))
    best: Report = min((run for run in runs["iterative"] if run["converged"]),
                       key=lambda run: float(run["seconds"]))
    return best | {"mumps_seconds": runs["mumps_seconds"]}


def print_best(reports: dict[str, Report], petsc: dict[str, Report]) -> None:
    heading("Problem", "Our best", "Seconds", "Best of Belos", "Ratio", "Best of PETSc", "Ratio",
            "Direct", "MUMPS in PETSc", "Peak MB", "Bound MB")
    for name, report in reports.items():
        ours, belos = report["best"]["eigbicg"], report["best"]["belos"]
        direct = report["best"].get("direct")
        row(name, ours["preconditioner"], f"{ours['seconds_with_setup']:.2f}",
            f"{belos['solver']}, {belos['preconditioner']}", f"{belos['ratio']:.1f}x",
            petsc[name]["setting"], f"{petsc[name]['seconds'] / ours['seconds_with_setup']:.1f}x",
            f"{direct['ratio']:.1f}x" if direct else "not run",
            f"{petsc[name]['mumps_seconds'] / ours['seconds_with_setup']:.1f}x",
            f"{report['runs'][0]['peak_megabytes']:.0f}", f"{report['memory_bound_megabytes']:.0f}")


def preconditioned() -> None:
    heading("Problem", "Preconditioner", "Our seconds", "Harvests", "Fastest Belos", "1 rank",
            "2 ranks", "One at a time")
    reports, petsc, ratios = {}, {}, []
    for name in PROBLEMS:
        reports[name] = compare(name, "bicgstab,gmres,direct", [])
        petsc[name] = best_of_petsc(name)
        variants = [reports[name], compare(name, "bicgstab,gmres", [], 2),
                    compare(name, "bicgstab,gmres", ["--one-at-a-time"])]
        for heats in zip(*(report["preconditioners"] for report in variants)):
            ours, *peers = heats[0]["runs"]
            ratios.append([heat["speedup"] for heat in heats])
            row(name, ours["preconditioner"], f"{ours['seconds']:.2f}",
                sum(system["phase"] == "harvest" for system in ours["systems"]),
                next(peer["solver"] for peer in peers if peer["fastest_belos"]),
                *(f"{ratio:.1f}x" for ratio in ratios[-1]))
    row("geometric mean", "", "", "", "",
        *(f"{geometric_mean(column):.1f}x" for column in zip(*ratios)))
    print()
    print_best(reports, petsc)
