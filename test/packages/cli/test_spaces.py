import pathlib
import unittest

import h5py
import numpy
import scipy.sparse

from command import GRID, CommandTest, grid, later_products


class Spaces(CommandTest):
    def test_saved_on_two_ranks_it_deflates_on_one_and_three(self):
        for matrix, dtype in [("gallery:convdiff2d,l=50", float),
                              ("gallery:wilson,l=4,sweeps=20", complex)]:
            saved = self.report("solve", matrix, "--random-rhs", 4, "--set", "Num Harvest Solves=4",
                                "--save-space", "s.h5", ranks=2)
            with h5py.File(self.folder / "s.h5") as file:
                right = file["right"][:]
                self.assertEqual((right.dtype, file["left"].shape), (dtype, right.shape))
            numpy.testing.assert_allclose(right.conj() @ right.T, numpy.eye(saved["space_dim"]),
                                          atol=1e-10)
            plain = self.report("solve", matrix, "--seed", 9, "--solver", "bicgstab")["products"]
            for ranks in [1, 3]:
                loaded = self.report("solve", matrix, "--seed", 9, "--load-space", "s.h5",
                                     ranks=ranks)
                first = loaded["systems"][0]
                self.assertEqual((first["phase"], loaded["space_dim"]), ("deflated", len(right)))
                self.assertLess(2 * first["iterations"], 0.85 * plain)

    def test_a_file_of_format_version_1_opens_whole(self):
        report = self.report("eigs", "gallery:convdiff2d,l=6,beta=1", "--random-rhs", 1,
                             "--count", 4, "--set", "Num Harvest Solves=0", "--load-space",
                             pathlib.Path(__file__).resolve().parent / "space-version-1.h5")
        self.assertEqual(report["space_dim"], 4)
        self.assertAlmostEqual(report["eigenvalues"][0]["re"],
                               4 - 4 * (1 - 1 / 196) ** 0.5 * numpy.cos(numpy.pi / 7))

    def test_a_near_null_space_serves_the_patches_and_muelu(self):
        # The two unknowns of a node have signs that hide the smooth vectors from a solver.
        signs = numpy.repeat(numpy.random.default_rng(1).choice([-1.0, 1.0], 61 * 61), 2)
        flip = scipy.sparse.diags(signs)
        a = flip @ scipy.sparse.kron(grid(61), [[2, 1], [1, 2]]) @ flip
        scipy.sparse.save_npz(self.folder / "A.npz", a.tocsr())
        modes = flip @ numpy.tile(numpy.eye(2), (61 * 61, 1))
        numpy.save(self.folder / "N.npy", modes)
        for options in [["--set", "Deflation=Patches", "--set", "Num Harvest Solves=0"],
                        ["--solver", "gmres", "--prec", "muelu"]]:
            without = self.report("solve", "A.npz", *options)["products"]
            for ranks in [1, 2]:
                given = self.report("solve", "A.npz", "--near-null", "N.npy", *options, ranks=ranks)
                self.assertLess(given["products"], 0.5 * without)
        self.refuses("is an input", "solve", "A.npz", "--near-null", "N.npy", "--report", "N.npy")
        for bad, cause in [(modes[1:], "rows"), (1j * modes, "complex"),
                           (numpy.tile(modes, 40), "at most 64"), (numpy.nan * modes, "finite")]:
            numpy.save(self.folder / "bad.npy", bad)
            self.refuses(cause, "solve", "A.npz", "--near-null", "bad.npy")

    def test_an_empty_space(self):
        self.eigbicg("solve", GRID, "--set", "Deflation=None", "--save-space", "s.h5")
        report = self.report("solve", GRID, "--random-rhs", 3, "--load-space", "s.h5",
                             "--save-space", "s.h5", "--set", "Num Eigenvectors=8")
        self.assertEqual(report["systems"][0]["phase"], "harvest")
        self.assertGreater(later_products(report), 0)

    def test_bad_files(self):
        self.eigbicg("solve", GRID, "--save-space", "s.h5")
        good = (self.folder / "s.h5").read_bytes()
        self.refuses("does not match", "solve", "gallery:convdiff2d,l=9", "--load-space", "s.h5")
        middle = len(good) // 2
        flipped = good[:middle] + bytes([good[middle] ^ 1]) + good[middle + 1:]
        for content in [good[:middle], flipped, b"text"]:
            (self.folder / "bad.h5").write_bytes(content)
            self.refuses("damaged", "solve", GRID, "--load-space", "bad.h5", ranks=2)
        with h5py.File(self.folder / "s.h5", "r+") as file:
            file.attrs["eigbicg_space_version"] = 2
        self.refuses("newer", "solve", GRID, "--load-space", "s.h5")


if __name__ == "__main__":
    unittest.main()
