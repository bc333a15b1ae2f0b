import json
import os
import pty
import signal
import subprocess
import unittest

import numpy

from command import GRID, PATIENT, CommandTest, later_products, read_matrix


class Solve(CommandTest):
    def test_solutions_meet_the_tolerance_by_numpy(self):
        self.eigbicg("gallery", "convdiff2d,l=20,beta=3", "--out", "a.mtx")
        a = read_matrix(self.folder / "a.mtx")
        b = numpy.random.default_rng(1).normal(size=(400, 5, 2)) @ [1, 1j]
        numpy.savetxt(self.folder / "real.txt", b.real)
        (self.folder / "complex.mtx").write_text(
            "%%MatrixMarket matrix array complex general\n400 5\n"
            + "".join(f"{z.real!r} {z.imag!r}\n" for z in b.T.ravel().tolist()))
        for solver, prec, rhs, ranks in [
                ("eigbicg", "none", "real.txt", 1), ("eigbicg", "ilu0", "complex.mtx", 2),
                ("eigbicg", "ilu0", "real.txt", 2),
                ("eigbicg", "ilut", "real.txt", 2), ("eigbicg", "muelu", "real.txt", 1),
                ("eigbicg", "muelu", "real.txt", 2), ("bicgstab", "jacobi", "complex.mtx", 1),
                ("gcrodr", "none", "complex.mtx", 2), ("gmres", "ilu0", "real.txt", 1),
                ("block-gmres", "jacobi", "real.txt", 2)]:
            with self.subTest(solver=solver, prec=prec, ranks=ranks):
                report = self.report("solve", "a.mtx", "--rhs", rhs, "--solver", solver, "--prec",
                                     prec, "--tol", 1e-9, "--out", "x.mtx", ranks=ranks)
                given = b if rhs == "complex.mtx" else b.real
                residual = given - a @ read_matrix(self.folder / "x.mtx")
                norms = numpy.linalg.norm(residual, axis=0) / numpy.linalg.norm(given, axis=0)
                self.assertLessEqual(norms.max(), 1e-9)
                systems = report["systems"]
                numpy.testing.assert_allclose([s["residual"] for s in systems], norms, atol=1e-13)
                self.assertEqual(report["products"], sum(s["products"] for s in systems))
                self.assertEqual(report["solver"], solver)

    def save(self, **arrays):
        for name, array in arrays.items():
            numpy.save(self.folder / name, array)

    def test_a_sequence_takes_each_matrix_with_its_own_columns(self):
        line = numpy.diag(numpy.full(60, 2.1)) - numpy.eye(60, k=1) - 0.8 * numpy.eye(60, k=-1)
        b = numpy.random.default_rng(1).normal(size=(60, 3))
        matrices = [line, line + 1e-7 * numpy.eye(60)]
        self.save(a0=matrices[0], a1=matrices[1], b0=b, b1=b[:, 2])
        problem = ["a0.npy", "a1.npy", "--rhs", "b0.npy", "b1.npy", "--prec", "jacobi"]
        exact = numpy.c_[numpy.linalg.solve(matrices[0], b),
                         numpy.linalg.solve(matrices[1], b[:, 2])]
        for solver in ["eigbicg", "gcrodr"]:
            systems = self.report("solve", *problem, "--solver", solver, "--from-previous",
                                  "--tol", 1e-10, "--set", "Num Stored Solutions=0",
                                  "--out", "x.npy", ranks=2)["systems"]
            numpy.testing.assert_allclose(numpy.load(self.folder / "x.npy"), exact, atol=2e-8)
            self.assertLess(systems[3]["iterations"], 0.6 * systems[0]["iterations"])
        runs = self.report("compare", *problem, "--peers", "gmres,direct", "--tol", 1e-10,
                           *PATIENT)["runs"]
        self.assertLess(max(run["worst_residual"] for run in runs), 1e-10)

    def test_ilu_fills_the_diagonal_of_a_saddle_point(self):
        gradient = numpy.eye(20)[:, ::2] - numpy.eye(20)[:, 1::2]
        velocity = 3 * numpy.eye(20) - numpy.eye(20, k=1)
        self.save(a=numpy.block([[velocity, gradient], [gradient.T, numpy.zeros((10, 10))]]))
        self.assertTrue(self.report("solve", "a.npy", "--prec", "ilu0")["converged"])

    def test_a_peer_that_breaks_down_writes_finite_numbers(self):
        self.save(a=numpy.array([[0., 1], [-1, 0]]), b=numpy.array([1., 0]))
        self.eigbicg("solve", "a.npy", "--rhs", "b.npy", "--solver", "bicgstab", "--out", "x.mtx",
                     status=1)
        self.assertTrue(numpy.isfinite(read_matrix(self.folder / "x.mtx")).all())

    def test_public_matrices_gain_on_bicgstab(self):
        for name in ["wang4.mtx.gz", "poisson3Da.mtx.gz", "young1c.mtx", "qcd_conf5_1000.mtx.gz"]:
            common = ["solve", self.data("matrices") / name, "--prec", "jacobi", "--random-rhs"]
            peer = later_products(self.report(*common, 4, "--solver", "bicgstab"))
            for ranks in [1, 2]:
                with self.subTest(name=name, ranks=ranks):
                    ours = self.report(*common, 32, "--set", "Num Harvest Solves=2",
                                       "--set", "Operator Cost=100", ranks=ranks)
                    self.assertLess(later_products(ours), peer)

    def test_parameter_files_and_settings(self):
        lists = {
            "a.yaml": "Deflation: None  # plain\nMaximum Iterations: 7\n".encode(),
            "b.yaml": "Solver:\r\n\tDeflation: None\r\n\tMaximum Iterations: 7".encode("utf-16"),
            "mixed.yaml": "Solver:  # caf\u00e9\n    Deflation:\u00a0None\n"
                          "\tMaximum Iterations: 7\t# few\n".encode(),
            "c.xml": '<?xml version="1.0" encoding="UTF-16"?><!-- \u00e9 --><ParameterList>\r'
                     '<Parameter name="Deflation" type="string" value="None"/>'
                     '<Parameter name="Maximum Iterations" type="int" value="7"/>'
                     '</ParameterList>'.encode("utf-16")}
        for name, content in lists.items():
            (self.folder / name).write_bytes(content)
            system = self.report("solve", GRID, "--params", name, status=1)["systems"][0]
            self.assertEqual((system["phase"], system["iterations"]), ("plain", 7), name)
        report = self.report("solve", GRID, "--params", "a.yaml", "--set", "Maximum Iterations=9",
                             "--out", "x.mtx", "--one-at-a-time", "--random-rhs", 2, status=1)
        self.assertEqual([s["iterations"] for s in report["systems"]], [9, 9])
        self.assertEqual(read_matrix(self.folder / "x.mtx").shape, (400, 2))

    def test_bad_parameter_files(self):
        for content, cause in [("# fine\nHermitian: false\n  Block Size: 2\n", 'p:3: "Block Size'),
                               ("\nTimer Label: caf\u00e9\n", "p:2: outside comments"),
                               ("<ParameterList>", "p: not an XML"), ("", "p: the file is empty")]:
            (self.folder / "p").write_bytes(content.encode())
            self.refuses(cause, "solve", GRID, "--params", "p")

    def test_any_ifpack2_list(self):
        (self.folder / "p.yaml").write_text(
            'Prec Type: RELAXATION\n"relaxation: type": Two-stage Gauss-Seidel\n'
            '"relaxation: inner sparse-triangular solve": true\n')
        # Without the cost, a busy machine can make the operator look dear.
        result = self.eigbicg("solve", GRID, "--prec", "ifpack2", "--prec-params", "p.yaml",
                              "--random-rhs", 4, "--one-at-a-time", "--set", "Operator Cost=20",
                              "--set", "Num Harvest Solves=2", ranks=2)
        self.assertEqual(result.stderr.count("GMRES-DR"), 1)

    def test_bad_input(self):
        header = "%%MatrixMarket matrix coordinate real general\n2 2 2\n"
        (self.folder / "bad.mtx").write_text(header + "1 1 1\n2 3 1\n")
        (self.folder / "swap.mtx").write_text(header + "1 2 1\n2 1 1\n")
        self.refuses("bad.mtx:4: the column index 3", "solve", "bad.mtx", ranks=2)
        self.refuses("row 1 is zero", "solve", "swap.mtx", "--prec", "jacobi", ranks=2)
        self.refuses("zero pivot", "solve", "swap.mtx", "--prec", "ilu0", ranks=2)
        self.refuses("but the first matrix has 400", "solve", GRID, "swap.mtx")
        self.refuses("but the matrix has 400", "solve", GRID, "--rhs", "swap.mtx")
        self.refuses('"Maximum Iterations"?', "solve", GRID, "--set", "Maximum Iteratons=5")
        self.refuses("not Hermitian", "solve", GRID, "--set", "Hermitian=true", ranks=2)
        self.refuses("--tol", "solve", GRID, "--tol", "nan")
        self.refuses("--frobnicate", "solve", GRID, "--frobnicate")
        self.refuses("a command is missing")
        self.refuses("named twice", "solve", "swap.mtx", "--out", "./swap.mtx")
        early = self.eigbicg("solve", GRID, "--report", "absent/r.json", status=2)
        self.assertEqual(early.stdout, "")

    def test_a_full_disk_is_an_error_and_spares_the_other_outputs(self):
        self.refuses("No space", "solve", GRID, "--random-rhs", 1, "--out", "/dev/full",
                     "--report", "r.json")
        self.assertTrue(json.loads((self.folder / "r.json").read_text())["converged"])

    def test_progress_on_a_terminal_and_an_interrupt(self):
        ours, theirs = pty.openpty()
        with subprocess.Popen(
                [os.environ["EIGBICG"], "solve", "gallery:convdiff2d,l=60", "--random-rhs", "300",
                 "--set", "Num Harvest Solves=300", "--report", "r.json", "--out", "x.mtx"],
                cwd=self.folder, stderr=theirs, stdout=subprocess.DEVNULL) as process:
            os.close(theirs)
            shown = b""
            while b"2 of 300 systems" not in shown:
                shown += os.read(ours, 100)
            process.send_signal(signal.SIGINT)
            with self.assertRaises(OSError):
                while more := os.read(ours, 4096):
                    shown += more
            self.assertEqual(process.wait(), 1)
        os.close(ours)
        self.assertRegex(shown.decode(), r"interrupted: \d+ of 300 systems were finished")
        self.assertNotIn("status test", shown.decode())
        systems = json.loads((self.folder / "r.json").read_text())["systems"]
        self.assertEqual([systems[1]["converged"], systems[-1]["converged"]], [True, False])
        x = read_matrix(self.folder / "x.mtx")
        self.assertTrue(x[:, 1].any() and not x[:, -1].any())


if __name__ == "__main__":
    unittest.main()
