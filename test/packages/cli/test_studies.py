"""The commands eigs, compare and paper, and the page."""
import html.parser
import re
import unittest
import xml.etree.ElementTree

import numpy
import scipy.io
import scipy.sparse

from command import GRID, PATIENT, CommandTest, grid, read_matrix


def values_of(report):
    return numpy.array([complex(e["re"], e["im"]) for e in report["eigenvalues"]])


class Eigs(CommandTest):
    def assert_eigenvalues(self, found, exact):
        for value in found:
            self.assertLess(numpy.abs(value / exact - 1).min(), 1e-3, value)

    def test_the_papers_seven_values_and_nothing_false(self):
        found = values_of(self.report("eigs", "gallery:convdiff2d,l=50,beta=1"))
        distinct = list(dict.fromkeys(f"{value.real:.2e}" for value in found))
        self.assertEqual(distinct[:7], ["7.78e-03", "1.91e-02", "3.05e-02", "3.80e-02",
                                        "4.94e-02", "6.44e-02", "6.83e-02"])
        cosines = numpy.cos(numpy.arange(1, 51) * numpy.pi / 51)
        exact = 4 - 2 * (1 - 102.0 ** -2) ** 0.5 * numpy.add.outer(cosines, cosines)
        self.assert_eigenvalues(found, exact.ravel())

    def test_saved_vectors_of_conjugate_pairs(self):
        rows = "".join(f"{i} {i} {j}\n{i} {i + 1} 2\n{i + 1} {i} -1\n{i + 1} {i + 1} {j}\n"
                       for j, i in enumerate(range(1, 61, 2), 1))
        (self.folder / "a.mtx").write_text(
            "%%MatrixMarket matrix coordinate real general\n60 60 120\n" + rows)
        values = values_of(self.report("eigs", "a.mtx", "--count", 4, "--out", "u.mtx",
                                       "--left-out", "q.mtx", ranks=2))
        a, u, q = (read_matrix(self.folder / name) for name in ["a.mtx", "u.mtx", "q.mtx"])
        self.assertAlmostEqual(values[3], 2 - 2 ** 0.5 * 1j)
        numpy.testing.assert_allclose(a @ u, u * values, atol=1e-6)
        numpy.testing.assert_allclose(a.T @ q, q * values.conj(), atol=1e-6)
        numpy.testing.assert_allclose(numpy.linalg.norm(q, axis=0), 1)
        self.assertIn("3 of the 3 asked for, and the conjugate of the last",
                      self.eigbicg("eigs", "a.mtx", "--count", 3).stdout)

    def test_a_ring_has_the_eigenvalue_zero(self):
        step = numpy.roll(numpy.eye(200), 1, 0)
        ring = numpy.eye(200) - (step + step.T) / 2
        exact = 1 - numpy.cos(numpy.array([0, 1, 1, 2, 2, 3]) * numpy.pi / 100)
        for shift in [0, 0.01]:
            numpy.save(self.folder / "a.npy", ring + shift * numpy.eye(200))
            for ranks in [1, 2]:
                output = self.eigbicg("eigs", "a.npy", "--count", 6, ranks=ranks).stdout
                self.assertIn(": 6 of the 6 asked for\n", output)
                printed = [float(line.split()[1]) for line in output.splitlines()[-6:]]
                numpy.testing.assert_allclose(printed, exact + shift, rtol=1e-3, atol=1e-7)

    def test_the_eigenvalues_are_those_asked_for_or_the_status_says_not(self):
        wave = numpy.sin(2 * numpy.pi * numpy.arange(1, 31) / 31).repeat(30)
        scipy.io.savemat(self.folder / "own.mat", {"A": grid(30), "b": wave[:, None]})
        exact = numpy.linalg.eigvalsh(grid(30).toarray())
        scipy.io.mmwrite(self.folder / "shifted.mtx", grid(30) - 0.5 * scipy.sparse.eye(900))
        for ranks in [1, 2]:
            found = values_of(self.report("eigs", "own.mat", "--count", 3, ranks=ranks))
            numpy.testing.assert_allclose(found, exact[:3], rtol=1e-3)
            leftmost = self.report("eigs", "shifted.mtx", "--count", 3, "--order", "real",
                                   ranks=ranks, status=1)
            self.assertEqual(leftmost.get("eigenvalues", []), [])
            self.eigbicg("eigs", "own.mat", "--count", 3, "--eig-tol", 1e-30, ranks=ranks, status=1)
            for flag in [["--scale-rows"], ["--rhs", "own.mat"]]:
                self.refuses("eigs does not take", "eigs", "own.mat", *flag, ranks=ranks)

    def test_orsreg_is_solved_and_nothing_false_is_reported(self):
        path = self.data("matrices/orsreg_1.mtx.gz")
        report = self.report("eigs", path)
        self.assertTrue(report["converged"])
        self.assert_eigenvalues(values_of(report), numpy.linalg.eigvals(read_matrix(path)))


class Page(html.parser.HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(path.read_text())

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)

    def handle_data(self, data):
        self.text += data


class Reports(CommandTest):
    def test_user_text_stays_text(self):
        name = '<script>"&\'\\\u00e9.mtx'
        self.eigbicg("gallery", GRID, "--out", name)
        for command in [["solve"], ["eigs", "--count", 4]]:
            report = self.report(*command, name, "--random-rhs", 4, "--html", "r.html")
            page = Page(self.folder / "r.html")
            self.assertEqual(report["matrix"], name)
            self.assertIn(name, page.text)
            self.assertEqual((page.tags.count("script"), page.tags.count("svg")), (0, 4))

    def test_compare_runs_every_peer(self):
        report = self.report("compare", GRID, "--random-rhs", 8, "--html", "r.html",
                             *PATIENT)
        self.assertEqual([run["solver"] for run in report["runs"]], [
            "eigbicg", "bicgstab", "gcrodr", "gmres", "block-gmres", "eigensolver-first", "direct"])
        for run in report["runs"]:
            self.assertLessEqual(run["worst_residual"], 1e-8, run["solver"])
            self.assertAlmostEqual(run["total_seconds"], run["seconds"])
        belos = min(run["total_seconds"] for run in report["runs"][1:5])
        self.assertAlmostEqual(report["speedup"], belos / report["seconds"])
        self.assertIn("Cumulative time", Page(self.folder / "r.html").text)

    def test_compare_finds_the_best_of_a_list_with_its_set_up(self):
        (self.folder / "bad.yaml").write_text("List:\n  Prec Type: NO SUCH TYPE\n")
        names = ["none", "ifpack2:bad.yaml", "ilu0", "sgs", "schwarz", "muelu-chebyshev"]
        report = self.report("compare", "gallery:convdiff2d,l=50", "--random-rhs", 9,
                             "--systems", 5,
                             "--prec", ",".join(names), "--peers", "bicgstab,gmres,direct",
                             "--html", "r.html", *PATIENT)
        heats = report["preconditioners"]
        self.assertEqual([heat["preconditioner"] for heat in heats], names)
        self.assertIn("NO SUCH TYPE", heats.pop(1)["note"])
        runs = [run for heat in heats for run in heat["runs"] if run["converged"]]
        for family, solvers in [("eigbicg", ["eigbicg"]), ("belos", ["bicgstab", "gmres"]),
                                ("direct", ["direct"])]:
            totals = [run["total_seconds"] + run["setup_seconds"]
                      for run in runs if run["solver"] in solvers]
            self.assertAlmostEqual(report["best"][family]["seconds_with_setup"], min(totals))
        self.assertEqual([heat["setup_seconds"] > 0 for heat in heats], [False] + [True] * 4)
        self.assertEqual(report["preconditioner"], report["best"]["eigbicg"]["preconditioner"])
        self.assertEqual(len(report["systems"]), 5)
        self.assertIn("The best of each", Page(self.folder / "r.html").text)

    def test_the_verdict_names_the_fastest_and_its_lists_can_be_read(self):
        report = self.report("compare", GRID, "--prec", "none,sgs", "--peers", "gmres,direct",
                             "--html", "r.html", "--belos-xml", "b.xml",
                             "--stratimikos-xml", "s.xml", *PATIENT)
        family = min(report["best"], key=lambda name: report["best"][name]["seconds_with_setup"])
        words, kind = {"eigbicg": ("EigBiCG", "EigBiCG"), "belos": ("Belos", "Belos"),
                       "direct": ("the direct solver", "Amesos2")}[family]
        self.assertRegex(report["verdict"], f"^Use {words}.* times as fast as .* it is ahead ")
        text = Page(self.folder / "r.html").text
        self.assertLess(text.index(report["verdict"]), text.index("The best of each"))
        stratimikos = xml.etree.ElementTree.parse(self.folder / "s.xml")
        self.assertEqual(stratimikos.find("*[@name='Linear Solver Type']").get("value"), kind)
        self.assertTrue(self.report("solve", GRID, "--params", "b.xml")["converged"])
        failed = self.report("compare", GRID, "--peers", "gmres", "--max-iters", 1, status=1)
        self.assertIn("No solver converged", failed["verdict"])

    def test_the_direct_solver_and_cg_run_on_two_ranks_and_on_complex_problems(self):
        hermitian = numpy.eye(30) * 3 + 1j * (numpy.eye(30, k=1) - numpy.eye(30, k=-1))
        numpy.save(self.folder / "hermitian.npy", hermitian)
        numpy.save(self.folder / "waves.npy", abs(hermitian) + 1j * numpy.eye(30))
        for matrix, with_cg in [(GRID, False), ("gallery:convdiff2d,l=20,beta=0", True),
                                ("hermitian.npy", True), ("waves.npy", False)]:
            for ranks in [1, 2]:
                runs = self.report("compare", matrix, "--random-rhs", 4, "--peers", "cg,direct",
                                   *PATIENT, ranks=ranks)["runs"]
                self.assertEqual([run["solver"] for run in runs[1:]], ["cg"] * with_cg + ["direct"])
                for run in runs:
                    self.assertLessEqual(run["worst_residual"], 1e-8, (matrix, run["solver"]))
        runs = self.report("compare", GRID, "--random-rhs", 4, *PATIENT, ranks=2)["runs"]
        self.assertEqual([run["converged"] for run in runs], [True] * 7)

    def test_the_verdict_says_what_was_not_tried(self):
        verdict = self.report("compare", GRID, "--peers", "gmres", *PATIENT)["verdict"]
        self.assertNotIn("without a preconditioner", verdict)
        self.assertRegex(verdict, "Not tried: any preconditioner, .*--peers bicgstab,.*direct")
        verdict = self.report("compare", GRID, "--prec", "ilu0,muelu", *PATIENT)["verdict"]
        self.assertNotIn("Not tried", verdict)
        verdict = self.report("compare", GRID, "--peers", "direct", "--peer-seconds", 1e-12,
                              "--peer-limit", 1e-15)["verdict"]
        self.assertIn("the direct solver, because its factorization alone would take", verdict)

    def test_a_preconditioner_that_fails_loses_neither_the_verdict_nor_a_solution(self):
        line = scipy.sparse.diags([-1.0, 4.0, -1.0], [-1, 0, 1], (2500, 2500)).tolil()
        line[7, 7] = 0
        scipy.io.mmwrite(str(self.folder / "hard.mtx"), line)
        self.assert_muelu_fails_harmlessly("ilu0")

    def test_an_exception_of_muelu_itself_loses_neither(self):
        steps = 1.0 + numpy.arange(2500)
        scipy.io.mmwrite(str(self.folder / "hard.mtx"), scipy.sparse.diags(steps))
        if self.run_eigbicg("solve", "hard.mtx", "--prec", "muelu").returncode == 0:
            self.skipTest("this MueLu takes a diagonal matrix")
        self.assert_muelu_fails_harmlessly("jacobi")

    def assert_muelu_fails_harmlessly(self, other):
        for choices in [f"{other},muelu", "muelu"]:
            for ranks in [1, 2]:
                report = self.report("compare", "hard.mtx", "--prec", choices, "--systems", 2,
                                     "--peers", "gmres", ranks=ranks)
                self.assertRegex(report["verdict"], "^Use .*muelu, which fails on this matrix")
        mesh = "gallery:convdiff2d,l=50"
        self.eigbicg("solve", mesh, "--prec", "muelu", "--random-rhs", 1, "--out", "alone.npy")
        self.refuses("only the first 1 systems were solved", "solve", mesh, "hard.mtx",
                     "--prec", "muelu", "--rebuild-prec", "always", "--random-rhs", 1,
                     "--out", "x.npy")
        numpy.testing.assert_allclose(*(numpy.load(self.folder / name)
                                        for name in ["x.npy", "alone.npy"]), rtol=1e-5)

    def test_a_tiny_matrix_has_no_zero_pivot(self):
        self.eigbicg("gallery", GRID, "--out", "a.mtx")
        numpy.save(self.folder / "tiny.npy", 1e-160 * read_matrix(self.folder / "a.mtx"))
        self.assertTrue(self.report("solve", "tiny.npy", "--prec", "ilu0")["converged"])

    def test_paper_agrees_with_unrestarted_lanczos(self):
        self.eigbicg("paper", "--quick", "--out", "paper")
        results = (self.folder / "paper/results.md").read_text()
        table = results.split("| bi-Lanczos value")[1].split("\n\n")[0].splitlines()[2:]
        rows = [[float(cell) for cell in line.split("|")[2:-1]] for line in table]
        converged = [row for row in rows if row[0] < 1e-3]
        self.assertGreaterEqual(len(converged), 4)
        for row in converged:
            self.assertGreaterEqual(min(row[1::2]), 6)
        figures = re.findall(r"\((\S+\.svg)\)", results)
        self.assertGreaterEqual(len(figures), 19)
        for figure in figures:
            xml.etree.ElementTree.parse(self.folder / "paper" / figure)


if __name__ == "__main__":
    unittest.main()
