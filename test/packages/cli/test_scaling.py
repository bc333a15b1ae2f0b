"""Rows of very different size, where a small |b - A x| says little. x is held against SuperLU."""
import unittest

import numpy
import scipy.io
import scipy.sparse
import scipy.sparse.linalg

from command import PATIENT, CommandTest, grid

SIDE = 24
ROWS = SIDE * SIDE
EDGE = 1.0 * (numpy.arange(ROWS) < SIDE)


def penalized(penalty, boundary=1):
    b = numpy.random.default_rng(2).normal(size=(ROWS, 3))
    b[:SIDE] *= boundary * penalty
    return grid(SIDE, 0.3) + scipy.sparse.diags(penalty * EDGE), b


class Scaling(CommandTest):
    def write(self, a, b):
        scipy.io.mmwrite(self.folder / "A.mtx", a, precision=17, symmetry="general")
        numpy.save(self.folder / "B.npy", b)
        rows = scipy.sparse.diags(1 / abs(a).max(axis=1).toarray().ravel())
        self.exact = scipy.sparse.linalg.splu((rows @ a).tocsc()).solve(rows @ b)

    def error(self, *options, **launch):
        self.eigbicg("solve", "A.mtx", "--rhs", "B.npy", "--out", "x.npy", *options, **launch)
        errors = numpy.linalg.norm(numpy.load(self.folder / "x.npy") - self.exact, axis=0)
        return (errors / numpy.linalg.norm(self.exact, axis=0)).max()

    def assert_right(self, *options):
        for ranks in [1, 2]:
            with self.subTest(options=options, ranks=ranks):
                self.assertLess(self.error(*options, ranks=ranks), 3e-5)

    def test_penalty_rows(self):
        self.write(*penalized(1e30))
        self.assert_right("--prec", "ilu0")
        self.assert_right("--prec", "jacobi", "--set", "Backward Error=true")
        self.assert_right("--scale-rows")
        self.assertGreater(self.error("--prec", "ilu0", "--set", "Scaled Residual Test=false"), 0.1)

    def test_scale_rows_gets_every_entry_right_and_says_nothing(self):
        a = 2 * numpy.eye(40) - numpy.eye(40, k=1) - numpy.eye(40, k=-1)
        b = numpy.ones(40)
        a[0, 0] = a[-1, -1] = b[0] = 1e30
        self.write(scipy.sparse.csr_matrix(a), b)
        result = self.eigbicg("solve", "A.mtx", "--rhs", "B.npy", "--prec", "jacobi",
                              "--scale-rows", "--out", "x.npy", ranks=2)
        self.assertNotIn("eigbicg:", result.stderr)
        numpy.testing.assert_allclose(numpy.load(self.folder / "x.npy")[:, 0],
                                      numpy.linalg.solve(a, b), atol=1e-4)

    def test_a_mild_penalty(self):
        self.write(*penalized(1e6))
        self.assert_right()

    def test_tiny_conductances_beside_boundary_rows(self):
        b = EDGE[:, None] * numpy.random.default_rng(2).random((ROWS, 3))
        self.write(scipy.sparse.diags(1e-10 * (1 - EDGE)) @ grid(SIDE) + scipy.sparse.diags(EDGE),
                   b)
        self.assert_right("--prec", "ilu0")

    def test_supports_on_the_diagonal_without_a_preconditioner(self):
        self.write(2e5 * grid(SIDE) + scipy.sparse.diags(1e36 * EDGE), penalized(1, 0)[1])
        self.assert_right()

    def test_a_peers_wrong_answer_is_not_called_converged(self):
        self.write(*penalized(1e30))
        for ranks in [1, 2]:
            self.assertGreater(
                self.error("--solver", "gmres", "--prec", "ilu0", ranks=ranks, status=1), 0.1)

    def test_penalties_do_not_make_a_matrix_symmetric(self):
        self.write(*penalized(1e30, 0))
        for ranks in [1, 2]:
            runs = self.report("compare", "A.mtx", "--rhs", "B.npy", "--prec", "ilu0", "--peers",
                               "direct,cg", *PATIENT, ranks=ranks)["runs"]
            self.assertEqual({run["solver"]: run["converged"] for run in runs},
                             {"eigbicg": True, "direct": True})
            self.refuses("not Hermitian", "solve", "A.mtx", "--set", "Hermitian=true", ranks=ranks)


if __name__ == "__main__":
    unittest.main()
