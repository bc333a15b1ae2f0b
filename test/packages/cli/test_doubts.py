"""Input that could stand for another problem is solved as it was meant, or refused."""
import functools
import resource
import struct
import tempfile
import unittest
import zipfile

import numpy
import scipy.io
import scipy.sparse

from command import GRID, ORDER, SystemTest, grid, petsc_bytes

RANKS = [1, 2]


class RightHandSides(SystemTest):
    def test_misfits_and_rivals_are_refused_with_the_candidates(self):
        constraints = scipy.sparse.eye(ORDER, 2, format="csc")
        for variables, named in [({"b": self.b.T}, '"b" (3 x 12)'),
                                 ({"b": self.b[1:]}, '"b" (11 x 3)'),
                                 ({"B": constraints, "rhs": self.b}, '"rhs" (12 x 3)')]:
            scipy.io.savemat(self.path("model.mat"), {"A": self.a, **variables})
            for ranks in RANKS:
                self.refuses(named, "solve", "model.mat", ranks=ranks)
        self.assert_solves("model.mat", "--rhs", "model.mat:rhs")

    def test_only_random_rhs_writes_the_solutions_of_random_systems(self):
        scipy.io.savemat(self.path("odd.mat"), {"K": self.a, "wind": self.b})
        for ranks in RANKS:
            for matrix, cause in [("odd.mat", '"wind" (12 x 3)'), ("A.mtx", "--rhs FILE"),
                                  (GRID, "--random-rhs")]:
                result = self.eigbicg("solve", matrix, "--out", "x.npy", ranks=ranks, status=2)
                self.assertEqual(result.stderr.count(cause), 1)
        self.assertFalse((self.folder / "x.npy").exists())
        self.eigbicg("solve", "odd.mat", "--random-rhs", 2, "--out", "x.npy")
        self.assertEqual(numpy.load(self.path("x.npy")).shape, (ORDER, 2))

    def test_a_first_column_that_counts_the_rows(self):
        for start, ranks in zip([0, 1], RANKS):
            table = numpy.c_[numpy.arange(ORDER) + start, self.b]
            for name, header in [("bare", ""), ("vague", "p,q,r,s"), ("index", "node,x,y,z"),
                                 ("data", "b1,b2,b3,b4"), ("pandas", ",0,1,2")]:
                numpy.savetxt(self.path(name), table, delimiter=",", header=header, comments="")
            problem = ["A.mtx", "--rhs"]
            for name in ["bare", "vague"]:
                self.refuses("--first-column", "solve", *problem, name, ranks=ranks)
            self.assert_solves(*problem, "bare", "--first-column", "index", ranks=ranks)
            self.assert_solves(*problem, "bare", "--first-column", "data", b=table, ranks=ranks)
            self.assert_solves(*problem, "index", ranks=ranks)
            self.assert_solves(*problem, "pandas", ranks=ranks)
            self.assert_solves(*problem, "data", b=table, ranks=ranks)
        for header, other, cause in [("x,y,z,node", table[:, ::-1], "column 4 numbers"),
                                     ("node,x,y,z", table[::-1], "column 1 numbers")]:
            numpy.savetxt(self.path("other"), other, delimiter=",", header=header, comments="")
            self.refuses(cause, "solve", *problem, "other")
        numpy.savetxt(self.path("single"), table[:, 0])
        self.assert_solves(*problem, "single", b=table[:, :1])

    def test_the_tolerance_is_relative_to_b_whatever_the_guess(self):
        b = numpy.random.default_rng(1).normal(size=(400, 4)) * [1e6, 1, 1e-20, 0]
        numpy.save(self.path("B.npy"), b[:, [0, 1, 3, 2, 3]])
        scipy.io.mmwrite(self.path("grid.mtx"), grid(20, 0.3), precision=17)
        exact = numpy.linalg.solve(grid(20, 0.3).toarray(), numpy.load(self.path("B.npy")))
        for ranks in RANKS:
            self.eigbicg("solve", "grid.mtx", "--rhs", "B.npy", "--from-previous", "--tol", 1e-8,
                         "--set", "Explicit Residual Scaling=Norm of Initial Residual",
                         "--out", "x.npy", ranks=ranks)
            errors = numpy.linalg.norm(numpy.load(self.path("x.npy")) - exact, axis=0)
            self.assertTrue((errors <= 1e-5 * numpy.linalg.norm(exact, axis=0)).all(), errors)


class Matrices(SystemTest):
    def test_a_triangular_matrix_needs_a_word_and_a_diagonal_one_none(self):
        upper, diagonal = scipy.sparse.triu(self.a), scipy.sparse.diags(self.a.diagonal())
        scipy.io.mmwrite(self.path("upper.mtx"), upper, precision=17)
        scipy.io.mmwrite(self.path("diagonal.mtx"), diagonal, precision=17, symmetry="general")
        for ranks in RANKS:
            self.refuses("--mirror=triangular", "solve", "upper.mtx", ranks=ranks)
            self.assert_solves("upper.mtx", "--mirror=triangular", "--rhs", "B.mtx", a=upper,
                               ranks=ranks)
            self.assert_solves("diagonal.mtx", "--rhs", "B.mtx", a=diagonal, ranks=ranks)

    def test_members_with_any_name_are_seen(self):
        with zipfile.ZipFile(self.path("flow.zip"), "w") as archive:
            archive.write(self.path("A.mtx"), "Str\u00f6mung/\u00e9t\u00e9.mtx")
            archive.write(self.path("B.mtx"), "Str\u00f6mung/\u00e9t\u00e9_b.mtx")
        numpy.savez(self.path("loads.npz"), **{"\u03bb": self.b, "other": 2 * self.b})
        for ranks in RANKS:
            self.assert_solves("flow.zip", ranks=ranks)
            self.refuses("several candidates", "solve", "A.mtx", "--rhs", "loads.npz", ranks=ranks)
            self.assert_solves("A.mtx", "--rhs", "loads.npz:\u03bb", ranks=ranks)

    def test_complex_entries_whose_real_parts_are_bytes(self):
        def element(kind, content):
            return struct.pack("<II", kind, len(content)) + content + bytes(-len(content) % 8)

        parts = [(6, [0x805, 2], "<u4"), (5, [2, 2], "<i4"), (1, [ord("A")], "i1"),
                 (5, [0, 1], "<i4"), (5, [0, 1, 2], "<i4"), (2, [4, 7], "u1"),
                 (9, [0.25, -1.5], "<f8")]
        self.save("old.mat", b"MATLAB 5.0 MAT-file".ljust(124) + b"\0\1IM" + element(14, b"".join(
            element(kind, numpy.array(values, form).tobytes()) for kind, values, form in parts)))
        for ranks in RANKS:
            self.refuses("short type", "solve", "old.mat", ranks=ranks)

    def test_petscs_scalar_is_its_default_or_the_one_named(self):
        a = (self.a * (1 + 2j)).astype("c8")
        self.save("real", petsc_bytes(self.a, self.b))
        self.save("single", petsc_bytes(a, self.b[:, :0], scalar=">c8"))
        for ranks in RANKS:
            self.assertIn("real: read as real numbers in double precision",
                          self.eigbicg("solve", "real", ranks=ranks).stdout)
            self.assert_solves("single", "--petsc-scalar", "single-complex", "--rhs", "B.mtx",
                               a=a.astype(complex), ranks=ranks)
        self.refuses("--petsc-scalar", "solve", "real", "--petsc-scalar", "single-real")


class Requests(SystemTest):
    def test_a_stratimikos_list_keeps_its_tolerance(self):
        self.save("list.yaml", b"Linear Solver Type: Belos\nLinear Solver Types:\n  Belos:\n"
                  b"    Solver Type: Block GMRES\n    Solver Types:\n      Block GMRES:\n"
                  b"        Convergence Tolerance: 1.0e-13\n")
        for ranks in RANKS:
            report = self.report("solve", GRID, "--params", "list.yaml", ranks=ranks)
            self.assertLessEqual(report["systems"][0]["residual"], 1e-13)

    def test_another_problem_or_norm_is_refused(self):
        for ranks in RANKS:
            self.refuses("Lambda", "solve", GRID, "--set", "Lambda=0.5", ranks=ranks)
            self.refuses("TwoNorm", "solve", GRID, "--set", "Residual Norm=OneNorm", ranks=ranks)

    def test_no_output_takes_the_place_of_an_input(self):
        self.eigbicg("solve", "A.mtx", "--set", "Write Systems=1")
        written = next(self.folder.glob("eigbicg-systems/*/A*"))
        for rank in range(2):
            self.save(f"IJ.{rank:05}", f"{rank} {rank} {rank} {rank}\n{rank} {rank} 2\n".encode())
        with tempfile.NamedTemporaryFile(dir="/dev/shm") as shared:
            shared.write((self.folder / "A.mtx").read_bytes())
            shared.flush()
            for matrix, victim in [("IJ.00000", self.folder / "IJ.00001"),
                                   ("eigbicg-systems", written),
                                   (shared.name, self.folder / shared.name)]:
                before = victim.read_bytes()
                for ranks, flag in zip(RANKS, ["--out", "--report"]):
                    self.refuses("is an input", "solve", matrix, "--random-rhs", 1, flag, victim,
                                 ranks=ranks)
                self.assertEqual(victim.read_bytes(), before)

    def test_little_address_space_gives_an_answer_or_a_message(self):
        for megabytes in [500, 600, 2000]:
            cap = functools.partial(resource.setrlimit, resource.RLIMIT_AS, (megabytes << 20,) * 2)
            result = self.run_eigbicg("solve", "gallery:convdiff2d,l=200", "--prec", "ilu0",
                                      "--random-rhs", 8, preexec_fn=cap)
            if result.returncode != 0:
                self.assertIn("memory", result.stderr)
        self.assertEqual(result.returncode, 0)


if __name__ == "__main__":
    unittest.main()
