"""Files as MATLAB, SciPy, NumPy, PETSc and SuiteSparse write them, against Matrix Market twins."""
import io
import pickle
import resource
import struct
import tarfile
import unittest
import zipfile
import zlib

import h5py
import numpy
import scipy.io
import scipy.sparse

from command import ORDER, SystemTest, petsc_bytes, read_matrix


def big_endian_mat(a):
    def element(kind, content):
        return struct.pack(">II", kind, len(content)) + content + bytes(-len(content) % 8)

    a = a.tocsc()
    parts = [(6, [5, a.nnz], ">u4"), (5, a.shape, ">i4"), (1, [ord("A")], "i1"),
             (5, a.indices, ">i4"), (5, a.indptr, ">i4"), (9, a.data, ">f8")]
    return b"MATLAB 5.0 MAT-file".ljust(124) + b"\1\0MI" + element(14, b"".join(
        element(kind, numpy.array(values, form).tobytes()) for kind, values, form in parts))


def write_mat_73(path, a, b):
    a = a.tocsc()
    with h5py.File(path, "w", userblock_size=512) as file:
        problem = file.create_group("Problem")
        sparse = problem.create_group("A")
        sparse.update(data=a.data, ir=a.indices.astype("u8"), jc=a.indptr.astype("u8"))
        sparse.attrs["MATLAB_sparse"] = numpy.uint64(a.shape[0])
        problem["b"] = b.T
        fields = numpy.empty(2, h5py.vlen_dtype(numpy.dtype("S1")))
        fields[0], fields[1] = numpy.array([b"A"]), numpy.array([b"b"])
        problem.attrs["MATLAB_fields"] = fields
        for part, kind in [(problem, "struct"), (sparse, "double"), (problem["b"], "double")]:
            # h5py's strings, unlike MATLAB's, need room for a terminator.
            part.attrs["MATLAB_class"] = numpy.array(kind, "S7")
    with open(path, "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


def cap_memory():
    resource.setrlimit(resource.RLIMIT_AS, (3 << 30, 3 << 30))


class Files(SystemTest):
    def test_matlab(self):
        problem = {"name": "test", "A": self.a.tocsc(), "Zeros": 0 * self.a, "b": self.b}
        scipy.io.savemat(self.path("problem.mat"), {"Problem": problem}, do_compression=True)
        scipy.io.savemat(self.path("two.mat"), {"K": 1j * self.a, "M": self.a, "f": self.b[:, 0]})
        self.save("big.mat", big_endian_mat(self.a))
        write_mat_73(self.path("new.mat"), self.a, self.b)
        self.assert_solves("problem.mat", ranks=2)
        self.assert_solves("new.mat", ranks=2)
        self.assert_solves("big.mat", "--rhs", "problem.mat")
        self.assert_solves("two.mat:K", "--rhs", "two.mat", a=1j * self.a, b=self.b[:, :1])
        self.refuses('"K" (12 x 12), "M" (12 x 12); pick one as two.mat:NAME', "solve", "two.mat")
        self.refuses("named twice", "solve", "two.mat:K", "--out", "two.mat")
        self.eigbicg("solve", "two.mat:K", "--rhs", "B.mtx", "--out", "x.mat", ranks=2)
        numpy.testing.assert_allclose(1j * self.a @ scipy.io.loadmat(self.path("x.mat"))["X"],
                                      self.b, atol=1e-7)

    def test_suitesparse_in_both_forms(self):
        with tarfile.open(self.path("m.tar.gz"), "w:gz") as archive:
            for source, name in [("A.mtx", "m_M.mtx"), ("A.mtx", "m.mtx"), ("B.mtx", "m_b.mtx")]:
                archive.add(self.path(source), f"m/{name}")
        self.assert_solves("m.tar.gz", ranks=2)
        solutions = []
        for name in ["workloads/cdde1.mat", "matrices/cdde1.mtx.gz"]:
            self.eigbicg("solve", self.data(name), "--random-rhs", 1, "--out", "x.mtx")
            solutions.append(read_matrix(self.folder / "x.mtx"))
        numpy.testing.assert_allclose(*solutions, atol=1e-6)

    def test_scipy_and_numpy(self):
        columns = {"csr": self.b, "csc": numpy.asfortranarray(self.b), "coo": self.b.astype(">f4"),
                   "dia": self.b[:, 0] * 1j, "bsr": (9 * self.b).astype("i2")}
        for layout, b in columns.items():
            a = self.a.tobsr((2, 3)) if layout == "bsr" else self.a.asformat(layout)
            scipy.sparse.save_npz(self.path(layout + ".npz"), a)
            numpy.save(self.path("b.npy"), b)
            self.assert_solves(layout + ".npz", "--rhs", "b.npy", b=b.reshape(ORDER, -1) + 0.0j)
        numpy.savez(self.path("dense.npz"), A=self.a.toarray(), b=self.b, note="text")
        self.assert_solves("dense.npz", ranks=2)
        numpy.save(self.path("wide.npy"), self.b.T)
        self.refuses("transposed", "solve", "A.mtx", "--rhs", "wide.npy")

    def test_petsc(self):
        self.save("real", petsc_bytes(self.a, self.b))
        self.save("complex", petsc_bytes(1j * self.a, self.b, ">i8", ">c16"))
        self.assert_solves("real", ranks=2)
        self.assert_solves("complex", "--rhs", "real", a=1j * self.a)

    def test_each_matrix_of_a_file_gets_its_own_right_hand_sides(self):
        first, second = petsc_bytes(2 * self.a, self.b[::-1]), petsc_bytes(self.a, self.b)
        self.save("two", first + second)
        self.save("last", first + petsc_bytes(self.a, self.b[:, :0]))
        scipy.io.savemat(self.path("two.mat"),
                         {"A": 2 * self.a, "b": self.b[::-1], "A2": self.a, "b2": self.b})
        for ranks in [1, 2]:
            for name in ["two", "two.mat"]:
                self.assert_solves(name + ":A2", ranks=ranks)
                self.assert_solves(name + ":A", a=2 * self.a, b=self.b[::-1], ranks=ranks)
                self.refuses("several candidates", "solve", name + ":A2", "--rhs", name,
                             ranks=ranks)
            self.assertIn("1 random", self.eigbicg("solve", "last:A2", ranks=ranks).stdout)

    def test_as_many_right_hand_sides_as_rows_belong_to_their_own_matrix(self):
        square = numpy.triu(numpy.ones((ORDER, ORDER)))
        scipy.io.savemat(self.path("two.mat"),
                         {"A": 2 * self.a, "b": self.b, "A2": self.a, "b2": square})
        for ranks in [1, 2]:
            self.assert_solves("two.mat:A2", b=square, ranks=ranks)

    def test_a_load_is_used_and_random_sides_are_called_random(self):
        scipy.io.savemat(self.path("usual.mat"), {"K": self.a, "f": self.b})
        scipy.io.savemat(self.path("odd.mat"), {"K": self.a, "wind": self.b})
        for ranks in [1, 2]:
            self.assert_solves("usual.mat", ranks=ranks)
            result = self.eigbicg("solve", "odd.mat", "--html", "r.html", ranks=ranks)
            self.assertIn("right-hand sides: 1 random,", result.stdout)
            self.assertIn("random right-hand sides", (self.folder / "r.html").read_text())
            for arguments, count in [(["usual.mat"], 0), (["usual.mat", "--random-rhs", 2], 2),
                                     (["usual.mat", "odd.mat"], 1),
                                     (["usual.mat", "odd.mat", "--systems", 3], 0)]:
                self.assertEqual(self.report("solve", *arguments, ranks=ranks)["random_rhs"], count)
        self.assertIn("4 (1 of them random)", self.eigbicg("solve", "usual.mat", "odd.mat").stdout)
        self.assertEqual(self.report("compare", "A.mtx", "--peers", "gmres")["random_rhs"], 32)

    def test_tables_are_read_as_meant_or_refused(self):
        a = self.a.tocoo()
        numpy.savetxt(self.path("A.csv"), numpy.c_[a.col, a.row, a.data], delimiter=",",
                      header="col,row,value", comments="")
        rows = "".join(",".join(map(repr, row)) + "\n" for row in self.b.tolist())
        self.save("short.csv", f"a,b,c\n,{rows.split(',', 1)[1]}".encode())
        self.save("long.csv", f"a,b,c\n,1.5,2\n{rows}".encode())
        for ranks in [1, 2]:
            self.assert_solves("A.csv", "--rhs", "B.mtx", ranks=ranks)
            for name in ["short.csv", "long.csv"]:
                self.refuses(name + ":2: a value is missing in column 1", "solve", "A.mtx",
                             "--rhs", name, ranks=ranks)

    def test_one_triangle_is_refused_or_mirrored(self):
        whole = self.a + self.a.T
        upper = scipy.sparse.triu(whole).tocoo()
        numpy.savetxt(self.path("upper"), numpy.c_[upper.row, upper.col, upper.data])
        # SBAIJ keeps its diagonal blocks whole.
        blocks = numpy.kron(numpy.triu(numpy.ones((4, 4))), numpy.ones((3, 3)))
        self.save("sbaij", petsc_bytes(scipy.sparse.csr_matrix(whole.toarray() * blocks), self.b))
        for ranks in [1, 2]:
            for name in ["upper", "sbaij"]:
                message = self.eigbicg("solve", name, ranks=ranks, status=2).stderr
                self.assertEqual(message.count("add --mirror,"), 1)
                self.assert_solves("--mirror", name, "--rhs", "B.mtx", a=whole, ranks=ranks)
            self.assertNotIn("warning", self.eigbicg("solve", "A.mtx", ranks=ranks).stderr)
        self.assert_solves("upper", "--mirror=skew", "--rhs", "B.mtx",
                           a=upper - scipy.sparse.triu(upper, 1).T)
        self.refuses("both triangles", "solve", "A.mtx", "--mirror", ranks=2)
        self.refuses("symmetric, hermitian, skew or triangular", "solve", "upper", "--mirror=upper")

    def test_what_cannot_be_read_is_named(self):
        with zipfile.ZipFile(self.path("sheet"), "w") as archive:
            archive.writestr("[Content_Types].xml", "<Types/>")
        h5py.File(self.path("hdf5"), "w").close()
        self.save("pickle", pickle.dumps(self.b, 4))
        numpy.save(self.path("objects.npy"), self.a, allow_pickle=True)
        for name, cause in [("sheet", "save the sheet as CSV"), ("hdf5", "HDF5"),
                            ("pickle", "Python pickle"), ("objects.npy", "save_npz")]:
            self.refuses(cause, "solve", name)

    def test_truncated_and_oversized_files_are_refused_under_a_memory_cap(self):
        scipy.io.savemat(self.path("a.mat"), {"A": self.a}, do_compression=True)
        write_mat_73(self.path("new.mat"), self.a, self.b)
        scipy.sparse.save_npz(self.path("a.npz"), self.a)
        numpy.save(self.path("a.npy"), self.a.toarray())
        self.save("a.petsc", petsc_bytes(self.a, self.b))
        for name in ["a.mat", "new.mat", "a.npz", "a.npy", "a.petsc"]:
            content = (self.folder / name).read_bytes()
            self.save("short", content[:len(content) * 2 // 3])
            self.refuses("truncated", "solve", "short", preexec_fn=cap_memory)

        zeros = zlib.compress(bytes(80 << 20))
        header = big_endian_mat(self.a)[:128]
        self.save("bomb.mat", header + struct.pack(">II", 15, len(zeros)) + zeros)
        with zipfile.ZipFile(self.path("bomb.npz"), "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("data.npy", bytes(80 << 20))
        header = io.BytesIO()
        numpy.lib.format.write_array_header_1_0(
            header, {"descr": "<f8", "fortran_order": False, "shape": (10 ** 9, 10 ** 9)})
        self.save("huge.npy", header.getvalue())
        scipy.sparse.save_npz(self.path("huge.npz"), scipy.sparse.coo_matrix((10 ** 8, 10 ** 8)))
        for name, cause in [("bomb.mat", "unpacks to more"), ("bomb.npz", "unpacks to more"),
                            ("huge.npy", "fewer numbers"), ("huge.npz", "GB of memory")]:
            self.refuses(cause, "solve", name, preexec_fn=cap_memory)


if __name__ == "__main__":
    unittest.main()
