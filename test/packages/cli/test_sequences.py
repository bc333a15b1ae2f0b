"""Preconditioners for a sequence of matrices, and from another matrix."""
import unittest

import numpy
import scipy.sparse
import scipy.sparse.linalg

from command import PATIENT, CommandTest, grid

SIDE = 48
IDENTITY = scipy.sparse.identity(SIDE * SIDE, format="csr")


class SequencesTest(CommandTest):
    def setUp(self):
        super().setUp()
        self.b = numpy.random.default_rng(1).normal(size=(SIDE * SIDE, 2))
        numpy.save(self.folder / "b.npy", self.b)

    def save(self, **matrices):
        for name, matrix in matrices.items():
            scipy.sparse.save_npz(self.folder / f"{name}.npz", matrix.tocsr())
        return [f"{name}.npz" for name in matrices]

    def assert_solved(self, *matrices):
        exact = numpy.hstack([scipy.sparse.linalg.spsolve(a.tocsc(), self.b) for a in matrices])
        self.assertLess(abs(numpy.load(self.folder / "x.npy") - exact).max(),
                        1e-6 * abs(exact).max())

    def test_the_flag_says_when_a_preconditioner_is_rebuilt(self):
        matrices = [grid(SIDE, 0.1) + shift * IDENTITY for shift in [0, 0.001, 0.002]]
        problem = [*self.save(**dict(zip("abc", matrices))), "--rhs", "b.npy", "--prec", "ilu0",
                   "--out", "x.npy"]
        for flags, rebuilds in [(["--rebuild-prec", "always"], 2), (["--rebuild-prec", "never"], 0),
                                (["--solver", "gmres"], 2)]:
            self.assertEqual(self.report("solve", *problem, *flags, ranks=2)["rebuilds"], rebuilds)
            self.assert_solved(*matrices)
        self.refuses("sometimes", "solve", *problem, "--rebuild-prec", "sometimes")

    def test_by_default_an_old_preconditioner_leaves_nothing_unsolved(self):
        steps = 1.0 + numpy.arange(SIDE * SIDE)
        matrices = [grid(SIDE, 0.1), scipy.sparse.diags(steps * (-1) ** steps)]
        problem = [*self.save(a=matrices[0], b=matrices[1]), "--rhs", "b.npy", "--prec", "ilu0",
                   "--max-iters", 200, "--out", "x.npy"]
        self.eigbicg("solve", *problem, "--rebuild-prec", "never", status=1)
        for ranks in [1, 2]:
            self.assertEqual(self.report("solve", *problem, ranks=ranks)["rebuilds"], 1)
            self.assert_solved(*matrices)
        peer = self.report("compare", *problem, "--peers", "bicgstab", *PATIENT)["runs"][1]
        self.assertEqual((peer["converged"], peer["rebuilds"]), (True, 1))

    def test_belos_may_keep_its_first_preconditioner_too(self):
        # The second matrix can have no Jacobi preconditioner of its own.
        second = grid(SIDE, 0.1).tolil()
        second[0, 0] = 0
        names = self.save(a=grid(SIDE, 0.1), b=second)
        peer = self.report("compare", *names, "--rhs", "b.npy", "--prec", "jacobi", "--peers",
                           "bicgstab", "--rebuild-prec", "never", *PATIENT)["runs"][1]
        self.assertTrue(peer["converged"])
        self.assertIn("no rebuilds", peer["setting"])

    def test_a_real_matrix_gives_a_complex_problem_any_preconditioner(self):
        matrices = [grid(SIDE) - shift * IDENTITY for shift in [0.001 + 0.002j, 0.002 + 0.003j]]
        problem = [*self.save(a=matrices[0], b=matrices[1]), "--rhs", "b.npy", "--out", "x.npy"]
        self.save(k=grid(SIDE), small=grid(3))
        self.refuses("give a real matrix by --prec-matrix", "solve", *problem, "--prec", "muelu")
        plain = self.report("solve", *problem, "--set", "Deflation=None")["products"]
        for name, ranks in [("muelu", 2), ("muelu-chebyshev", 1), ("ilu0", 1), ("ilut", 1),
                            ("sgs", 1), ("schwarz", 2), ("jacobi", 1)]:
            report = self.report("solve", *problem, "--set", "Deflation=None", "--prec", name,
                                 "--prec-matrix", "k.npz", ranks=ranks)
            self.assert_solved(*matrices)
            self.assertEqual(report["rebuilds"], 0)
            self.assertLess(report["products"], plain * (1.5 if name == "jacobi" else 0.6), name)
        given = [*problem, "--prec", "ilu0", "--prec-matrix"]
        self.refuses("small.npz: it has 9 rows", "solve", *given, "small.npz")
        self.refuses("no --rebuild-prec always", "solve", *given, "k.npz",
                     "--rebuild-prec", "always")
        self.refuses("needs --prec", "solve", *problem, "--prec-matrix", "k.npz")
        self.refuses("but the problem is real", "solve", "k.npz", *given[2:], "a.npz")
        self.refuses("k.npz", "solve", *given, "k.npz", "--report", "k.npz")


if __name__ == "__main__":
    unittest.main()
