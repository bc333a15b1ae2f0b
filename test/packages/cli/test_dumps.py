"""The text that other solvers dump, against dense LAPACK on the system that it means."""
import struct
import unittest
import zlib

import numpy
import scipy.io
import scipy.sparse

from command import ORDER, SystemTest


def triplets(a, base, form="{} {} {!r}\n"):
    a = a.tocoo()
    return "".join(form.format(i + base, j + base, v)
                   for i, j, v in zip(a.row, a.col, a.data.tolist()))


def lines(values, form="{!r}\n"):
    return "".join(form.format(value) for value in values.tolist())


def spaced(number, unit):
    return f"{number.real!r} {'-' if number.imag < 0 else '+'} {abs(number.imag)!r}{unit}"


class Dumps(SystemTest):
    def write(self, name, text):
        (self.folder / name).write_text(text, encoding="utf-8")

    def write_hypre(self, cuts, base):
        for rank, (first, end) in enumerate(zip(cuts, cuts[1:])):
            rows = scipy.sparse.diags(1.0 * (numpy.arange(ORDER) >= first)
                                      * (numpy.arange(ORDER) < end)) @ self.a
            rows.eliminate_zeros()
            span = f"{first + base} {end - 1 + base}"
            self.write(f"IJ.A.{rank:05}", f"{span} {span}\n" + triplets(rows, base))
            self.write(f"IJ.b.{rank:05}", f"{span}\n" + "".join(
                f"{i + base} {self.b[i, 0]:.17e}\n" for i in range(first, end)))

    def test_hypre(self):
        b = self.b[:, :1]
        self.write_hypre([0, ORDER], 0)
        for name in "Ab":
            (self.folder / f"IJ.{name}.00000").rename(self.folder / f"renamed.{name}")
        self.assert_solves("renamed.A", "--rhs", "renamed.b", b=b)
        for base, ranks in [(0, 1), (1, 2)]:
            self.write_hypre([0, 5, 5, 9, ORDER], base)
            self.assert_solves("IJ.A.00000", "--rhs", "IJ.b.00002", b=b, ranks=ranks)
        (self.folder / "IJ.A.00003").unlink()
        self.refuses("the file of a rank may be missing", "solve", "IJ.A.00000")
        (self.folder / "IJ.A.00000").unlink()
        self.refuses("start at 6, not at 0", "solve", "IJ.A.00002")
        text = (self.folder / "IJ.b.00000").read_text()
        self.write("IJ.b.00000", text[:text.index("\n5 ")])
        self.refuses("may be truncated", "solve", "A.mtx", "--rhs", "IJ.b.00000")

    def test_petsc_for_matlab(self):
        def matrix(body):
            return (f"%Mat Object: 2 MPI processes\n%  type: mpiaij\n% Size = {ORDER} {ORDER} \n"
                    f"% Nonzeros = {self.a.nnz} \nzzz = zeros({self.a.nnz},3);\nzzz = [\n{body}];\n"
                    " Mat_0x1_0 = spconvert(zzz);\n")

        vectors = "".join(f"%Vec Object: 1 MPI process\n%  type: seq\nVec_{j} = [\n{lines(b)}];\n"
                          for j, b in enumerate(self.b.T))
        self.write("system.m", matrix(triplets(self.a, 1)) + vectors)
        self.write("complex.m", matrix(triplets(self.a, 1, "{} {}  0.0 {!r}\n")))
        self.assert_solves("system.m", ranks=2)
        self.assert_solves("complex.m", "--rhs", "system.m:b", a=1j * self.a)
        self.write("cut.m", matrix(triplets(self.a, 1)).split("\n9 6 ")[0])
        self.write("short.m", matrix(triplets(self.a, 1).split("\n", 1)[1]))
        for name, ranks in [("cut.m", 1), ("short.m", 1), ("short.m", 2)]:
            self.refuses("may be truncated", "solve", name, ranks=ranks)

    def test_petscs_default_view(self):
        def matrix(a, show):
            return "Mat Object: 1 MPI process\n  type: seqaij\n" + "".join(
                f"row {i}:" + "".join(f" ({j}, {show(v)}) "
                                      for j, v in zip(a[i].indices, a[i].data.tolist())) + "\n"
                for i in range(ORDER))

        def vector(b):
            return ("Vec Object: rhs 2 MPI processes\n  type: mpi\n"
                    f"Process [0]\n{lines(b[:5])}Process [1]\n{lines(b[5:])}")

        self.write("two.txt", matrix(2 * self.a, repr) + vector(self.b[:, 1])
                   + matrix(self.a, repr) + vector(self.b[:, 0]))
        self.assert_solves("two.txt:A2", b=self.b[:, :1], ranks=2)
        self.refuses("pick one", "solve", "two.txt")
        waves = (self.a * (1 - 2j)).tocsr()
        self.write("waves.txt", matrix(waves, lambda value: spaced(value, " i")))
        self.assert_solves("waves.txt", "--rhs", "B.mtx", a=waves)

    def test_abaqus_with_one_triangle_or_both(self):
        def write(a):
            a = a.tocoo()
            self.write("STIF1.mtx", "".join(
                f"{i // 3 * 10 + 7},{i % 3 + 1}, {j // 3 * 10 + 7},{j % 3 + 1}, {v: .17e}\n"
                for i, j, v in zip(a.row, a.col, a.data)))

        write(scipy.sparse.tril(self.a + self.a.T))
        self.assert_solves("STIF1.mtx", "--rhs", "B.mtx", a=self.a + self.a.T, ranks=2)
        write(self.a)
        self.assert_solves("STIF1.mtx", "--rhs", "B.mtx")

    def test_octave(self):
        def variable(name, kind, shape, body):
            count = f"# nnz: {self.a.nnz}\n" if "sparse" in kind else ""
            return (f"# name: {name}\n# type: {kind}\n{count}# rows: {shape[0]}\n"
                    f"# columns: {shape[1]}\n{body}\n\n")

        title = ("# Created by Octave 8.4.0\n# name: title\n# type: string\n# elements: 1\n"
                 "# length: 3\n1 x\n\n\n# name: steps\n# type: scalar\n3\n\n\n")
        b = "".join(lines(row, " {!r}") + "\n" for row in self.b)
        real = variable("A", "sparse matrix", self.a.shape, triplets(self.a.tocsc(), 1))
        self.write("real.mat", title + real + variable("b", "matrix", self.b.shape, b))
        self.assert_solves("real.mat", ranks=2)
        self.write("waves.mat", title + variable("K", "sparse complex matrix", self.a.shape,
                                                 triplets(self.a, 1, "{} {} (0,{!r})\n")))
        self.assert_solves("waves.mat:K", "--rhs", "real.mat", a=1j * self.a)
        typed = "".join(f" ({x!r}) ({y!r}, 0) {z!r}\n" for x, y, z in self.b.tolist())
        self.write("typed.mat", variable("b", "complex matrix", self.b.shape, typed))
        self.assert_solves("A.mtx", "--rhs", "typed.mat")
        self.write("cut.mat", title + real[:real.index("\n9 9 ")])
        self.refuses("may be truncated", "solve", "cut.mat")

    def test_julias_complex_numbers_and_a_typographers_minus(self):
        b = self.b * (1 - 2j)
        for separator in "\t,":
            self.write("B.txt", "".join(separator.join(spaced(v, "im") for v in row) + "\n"
                                        for row in b.tolist()))
            self.assert_solves("A.mtx", "--rhs", "B.txt", b=b)
        for name in "AB":
            text = (self.folder / f"{name}.mtx").read_text()
            self.write(f"{name}.txt", text.replace("-", "\u2212"))
        self.assert_solves("A.txt", "--rhs", "B.txt")

    def test_a_message_shows_any_text_readably(self):
        for cell, shown in [("2\u00b5m".encode(), '"2\u00b5m"'), (b"2\xb5m", r'"2\xB5m"'),
                            ("1\u00a0000".encode(), '"1<U+00A0>000"')]:
            self.save("b.txt", b"1.5\n" + cell + b"\n")
            self.refuses(f"b.txt:2: the value {shown} is not", "solve", "A.mtx", "--rhs", "b.txt",
                         encoding="utf-8")

    def test_scipys_coords_and_a_pickled_matrix(self):
        a = self.a.tocoo()
        for layout in "CF":
            numpy.savez(self.path("A.npz"), format="coo", shape=a.shape, data=a.data,
                        coords=numpy.array([a.row, a.col], order=layout))
            self.assert_solves("A.npz", "--rhs", "B.mtx")
        numpy.savez(self.path("system.npz"), A=self.a, b=self.b)
        self.refuses("scipy.sparse.save_npz", "solve", "system.npz")

    def test_matlab_streams_without_their_end_mark(self):
        scipy.io.savemat(self.path("plain.mat"), {"A": self.a})
        plain = (self.folder / "plain.mat").read_bytes()
        for name, content in [("whole.mat", plain[128:]), ("cut.mat", plain[128:-16])]:
            packer = zlib.compressobj()
            packed = packer.compress(content) + packer.flush(zlib.Z_SYNC_FLUSH)
            self.save(name, plain[:128] + struct.pack("=II", 15, len(packed)) + packed)
        self.assert_solves("whole.mat", "--rhs", "B.mtx")
        self.refuses("damaged", "solve", "cut.mat")

    def test_write_systems_gives_compare_the_same_sequence(self):
        scipy.io.mmwrite(self.path("C.mtx"), self.a * 3, precision=17)
        exact = numpy.linalg.solve(self.a.toarray(), self.b)
        writing = ["--set", "Write Systems=8", "--set", "Systems Folder=dump"]
        self.eigbicg("solve", "C.mtx", "--random-rhs", 9, *writing)
        # This run has a folder of its own, and its last column is one too many.
        self.eigbicg("solve", "A.mtx", "C.mtx", "A.mtx", "--rhs", "B.mtx", "--one-at-a-time",
                     *writing, ranks=2)
        self.assertEqual(sorted(f"{path.parent.name}/{path.name}"
                                for path in self.folder.glob("dump/*/A*")),
                         ["run-1/A000008.mtx", "run-2/A000001.mtx", "run-2/A000004.mtx",
                          "run-2/A000007.mtx"])
        self.assertEqual(len(self.report("solve", "dump/run-1")["systems"]), 8)
        report = self.report("compare", "dump", "--peers", "direct", "--tol", 1e-12,
                             "--out", "x.npy")
        self.assertTrue(all(run["converged"] for run in report["runs"]))
        numpy.testing.assert_allclose(numpy.load(self.path("x.npy")),
                                      numpy.c_[exact, exact / 3, exact[:, :2]], atol=1e-10)
        blocked = self.eigbicg("solve", "A.mtx", *writing[:3], "Systems Folder=A.mtx/dump", ranks=2)
        self.assertIn("cannot be written", blocked.stdout + blocked.stderr)


if __name__ == "__main__":
    unittest.main()
