"""Runs the eigbicg command in a scratch folder, and reads its files."""
import gzip
import json
import os
import pathlib
import shlex
import subprocess
import tempfile
import unittest

import numpy
import scipy.io
import scipy.sparse

ORDER = 12
GRID = "gallery:convdiff2d,l=20,beta=3"
# No peer is cut short, however busy the machine is.
PATIENT = ["--peer-seconds", 1e6]


def read_matrix(path):
    """A general Matrix Market file as a dense array, by other code."""
    opener = gzip.open if str(path).endswith(".gz") else open
    with opener(path, "rt") as file:
        banner = file.readline()
        lines = [line.split() for line in file if not line.startswith("%")]
    rows, cols = int(lines[0][0]), int(lines[0][1])
    numbers = numpy.array(lines[1:], dtype=float)
    values = numbers[:, -1]
    if "complex" in banner:
        values = numbers[:, -2] + 1j * values
    if "array" in banner:
        return values.reshape(cols, rows).T
    dense = numpy.zeros((rows, cols), dtype=values.dtype)
    where = numbers[:, :2].astype(int) - 1
    numpy.add.at(dense, (where[:, 0], where[:, 1]), values)
    return dense


def petsc_bytes(a, columns, index=">i4", scalar=">f8"):
    a = a.tocsr()
    head = numpy.r_[1211216, a.shape, a.nnz, numpy.diff(a.indptr), a.indices]
    return b"".join([head.astype(index).tobytes(), a.data.astype(scalar).tobytes()] + [
        numpy.array([1211214, len(b)], index).tobytes() + b.astype(scalar).tobytes()
        for b in columns.T])


def grid(side, drift=0.0):
    """The five-point Laplacian, with convection."""
    line = scipy.sparse.diags([-1 - drift, 2, -1 + drift], [-1, 0, 1], (side, side))
    return scipy.sparse.kronsum(line, line, "csr")


def later_products(report):
    later = [s["products"] for s in report["systems"] if s["phase"] != "harvest"]
    return sum(later) / len(later)


class CommandTest(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = pathlib.Path(scratch.name)

    def data(self, name):
        if "EIGBICG_DATA_DIR" not in os.environ:
            self.skipTest("EIGBICG_DATA_DIR is not set")
        return pathlib.Path(os.environ["EIGBICG_DATA_DIR"]).resolve() / name

    def run_eigbicg(self, *arguments, ranks=1, **options):
        launcher = [*shlex.split(os.environ["MPIEXEC"]), "-n", str(ranks)] if ranks > 1 else []
        return subprocess.run(
            launcher + [os.environ["EIGBICG"], *map(str, arguments)], cwd=self.folder,
            capture_output=True, text=True, errors="replace", timeout=600, **options)

    def eigbicg(self, *arguments, status=0, **options):
        result = self.run_eigbicg(*arguments, **options)
        self.assertEqual(result.returncode, status, result.stdout + result.stderr)
        return result

    def report(self, *arguments, **options):
        self.eigbicg(*arguments, "--report", "report.json", **options)
        return json.loads((self.folder / "report.json").read_text())

    def refuses(self, cause, *arguments, **options):
        self.assertIn(cause, self.eigbicg(*arguments, status=2, **options).stderr)


class SystemTest(CommandTest):
    """With a small system, which A.mtx and B.mtx hold."""

    def setUp(self):
        super().setUp()
        random = numpy.random.default_rng(3)
        self.a = scipy.sparse.diags([random.normal(size=ORDER - 3), 5 + numpy.arange(ORDER),
                                     random.normal(size=ORDER - 1)], [-3, 0, 1]).tocsr()
        self.b = random.normal(size=(ORDER, 3))
        scipy.io.mmwrite(self.path("A.mtx"), self.a, precision=17)
        scipy.io.mmwrite(self.path("B.mtx"), self.b, precision=17)

    def path(self, name):
        return str(self.folder / name)

    def save(self, name, content):
        (self.folder / name).write_bytes(content)

    def assert_solves(self, *arguments, a=None, b=None, ranks=1):
        with self.subTest(arguments=arguments):
            self.eigbicg("solve", *arguments, "--tol", 1e-12, "--out", "x.npy", ranks=ranks)
            exact = numpy.linalg.solve((self.a if a is None else a).toarray(),
                                       self.b if b is None else b)
            numpy.testing.assert_allclose(numpy.load(self.path("x.npy")), exact, atol=1e-10)
