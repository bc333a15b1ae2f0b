"""Runs the command for the benchmarks, and prints Markdown tables."""
import json
import math
import os
import pathlib
import shlex
import subprocess
import tempfile
from typing import Any, Iterable, Optional

Report = dict[str, Any]

COMMAND = pathlib.Path(
    os.environ.get("EIGBICG", pathlib.Path(__file__).resolve().parent.parent / "build/bin/eigbicg"))
MPIEXEC = shlex.split(os.environ.get("MPIEXEC", "mpiexec"))


def data_folders() -> list[pathlib.Path]:
    if "EIGBICG_DATA_DIR" not in os.environ:
        raise SystemExit("set EIGBICG_DATA_DIR to the folder that holds matrices/ and workloads/")
    return [pathlib.Path(os.environ["EIGBICG_DATA_DIR"]) / name
            for name in ["matrices", "workloads"]]


def locate(name: str) -> str:
    """The command's argument for a gallery spec, or for a matrix of the public data."""
    if "," in name:
        return f"gallery:{name}"
    return str(next(path for folder in data_folders() for path in folder.glob(f"{name}.mtx*")))


def as_file(matrix: str, folder: str) -> str:
    """The same matrix for a program that knows no gallery."""
    if not matrix.startswith("gallery:"):
        return matrix
    subprocess.run([COMMAND, "gallery", matrix.removeprefix("gallery:"), "--out",
                    f"{folder}/A.mtx"], check=True, stdout=subprocess.DEVNULL)
    return f"{folder}/A.mtx"


def eigbicg(arguments: list[str], ranks: int = 1, check: bool = True,
            timeout: Optional[float] = None) -> Report:
    """The command's report. Without `check`, a refusal gives only its message as "error"."""
    with tempfile.TemporaryDirectory() as folder:
        file = pathlib.Path(folder) / "report.json"
        launcher = [*MPIEXEC, "-n", str(ranks)] if ranks > 1 else []
        result = subprocess.run([*launcher, str(COMMAND), *arguments, "--report", str(file)],
                                stdout=subprocess.DEVNULL, text=True, check=check,
                                stderr=None if check else subprocess.PIPE, timeout=timeout)
        report: Report = json.loads(file.read_text()) if file.exists() else {"error": result.stderr}
    return report


def geometric_mean(values: Iterable[float]) -> float:
    logarithms = [math.log(value) for value in values]
    return math.exp(sum(logarithms) / len(logarithms))


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def heading(*cells: str) -> None:
    row(*cells)
    print("|---" * len(cells) + "|")
