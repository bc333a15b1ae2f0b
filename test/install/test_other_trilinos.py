"""Configures the project against parts of the installed Trilinos, and beside other software."""
import json
import os
import pathlib
import re
import shlex
import shutil
import subprocess
import tempfile
import unittest
import unittest.mock

ROOT = pathlib.Path(__file__).resolve().parents[2]
PACKAGES = pathlib.Path(os.environ["TRILINOS_DIR"]).parent
HEADERS = pathlib.Path(os.environ["TRILINOS_HEADERS"])


class OtherTrilinos(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = pathlib.Path(scratch.name)

    def write(self, name, text):
        (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        (self.folder / name).write_text(text)

    def install(self, *packages):
        """A Trilinos with only these of the real one's packages"""
        self.write("prefix/lib/cmake/Trilinos/TrilinosConfig.cmake", "")
        for name in ["Belos", "Tpetra", *packages]:
            self.write(f"prefix/lib/cmake/{name}/{name}Config.cmake",
                       f'include("{PACKAGES}/{name}/{name}Config.cmake")\n')

    def configure(self, source, *options, status=0):
        result = subprocess.run(
            ["cmake", "-S", source, "-B", "build", "-G", "Ninja",
             f"-DCMAKE_PREFIX_PATH={self.folder}/prefix", *options],
            cwd=self.folder, capture_output=True, text=True)
        self.assertEqual(result.returncode, status, result.stdout + result.stderr)
        return result.stdout + result.stderr

    def cached(self, name):
        cache = (self.folder / "build/CMakeCache.txt").read_text()
        return re.search(rf"^{name}:\w+=(.*)$", cache, re.MULTILINE)[1]

    def commands(self):
        return json.loads((self.folder / "build/compile_commands.json").read_text())

    def compiles(self, part):
        return any(part in command["file"] for command in self.commands())

    def test_what_needs_a_missing_package_is_left_out_by_name(self):
        self.install("Ifpack2", "Amesos2")
        output = self.configure(ROOT)
        for words in ["command is left out, because Trilinos has no Anasazi",
                      "EigBiCG::anasazi is left out", "MueLu's cycles is left out"]:
            self.assertIn(words, output)
        self.assertEqual([self.compiles(part) for part in ["Ifpack2Reader", "MueLuReader", "cli/"]],
                         [True, False, False])
        self.install("Anasazi")
        self.assertIn("command is left out, because Trilinos has no MueLu", self.configure(ROOT))
        self.install("MueLu")
        self.assertNotIn("command is left out", self.configure(ROOT))
        self.assertTrue(self.compiles("cli/"))

    def test_without_amesos2_the_patches_are_left_out(self):
        self.install()
        self.assertIn("patches are left out", self.configure(ROOT))
        command = next(c for c in self.commands() if c["file"].endswith("SparseLu.cpp"))
        subprocess.run([*shlex.split(command["command"]), "-fsyntax-only"],
                       cwd=command["directory"], check=True)

    def test_a_command_that_is_asked_for_is_not_left_out(self):
        self.install("Ifpack2")
        self.assertIn("The eigbicg command needs",
                      self.configure(ROOT, "-DEIGBICG_BUILD_COMMAND=ON", status=1))

    def test_the_applications_own_search_decides_its_target(self):
        if "all_selected_libs" not in (PACKAGES / "Trilinos/TrilinosConfig.cmake").read_text():
            self.skipTest("this Trilinos has no CMake targets")
        self.write("application/CMakeLists.txt", f"""
            cmake_minimum_required(VERSION 3.23)
            project(Application LANGUAGES CXX)
            add_subdirectory("{ROOT}" eigbicg)
            find_package(Trilinos REQUIRED COMPONENTS NOX Belos)
            get_target_property(selected Trilinos::all_selected_libs INTERFACE_LINK_LIBRARIES)
            message(STATUS "selected: ${{selected}}.")""")
        self.assertIn("selected: NOX::all_libs;Belos::all_libs.",
                      self.configure("application", f"-DTrilinos_DIR={PACKAGES}/Trilinos"))

    def test_the_headers_of_a_second_trilinos_in_the_prefix_path_are_not_read(self):
        options = [f"-DTrilinos_DIR={PACKAGES}/Trilinos"]
        self.configure(ROOT, *options)
        alone = self.commands()
        shutil.rmtree(self.folder / "build")
        # It has no MPI, but complex scalars, threads and an HDF5 of its own.
        self.write("prefix/include/Teuchos_config.h", "#define HAVE_TEUCHOS_COMPLEX\n")
        self.write("prefix/include/TpetraCore_config.h",
                   "#define HAVE_TPETRA_INST_COMPLEX_DOUBLE\n")
        self.write("prefix/include/KokkosCore_config.h", "#define KOKKOS_ENABLE_OPENMP\n")
        if any("hdf5" in path.read_text().lower()
               for path in PACKAGES.glob("Anasazi/*.cmake")):
            self.write("prefix/include/hdf5.h", "")
        self.configure(ROOT, *options)
        self.assertEqual(self.commands(), alone)

    @unittest.skipUnless(shutil.which("mpicxx.mpich") and shutil.which("mpicxx.openmpi"),
                         "needs both of Debian's MPIs")
    def test_trilinos_own_mpi_is_taken_and_another_is_refused(self):
        options = [f"-DTrilinos_DIR={PACKAGES}/Trilinos"]
        programs = self.folder / "prefix/bin"
        programs.mkdir(parents=True)
        for name in ["mpicxx", "mpiexec"]:
            (programs / name).symlink_to(shutil.which(f"{name}.mpich"))
        with unittest.mock.patch.dict(os.environ, PATH=f"{programs}:{os.environ['PATH']}"):
            self.configure(ROOT, *options)
        self.assertIn("openmpi", self.cached("MPI_mpi_LIBRARY"))
        self.assertNotEqual(pathlib.Path(self.cached("MPIEXEC_EXECUTABLE")).parent, programs)
        shutil.rmtree(self.folder / "build")
        self.assertIn("Trilinos was built with another MPI", self.configure(
            ROOT, *options, f"-DMPI_CXX_COMPILER={programs}/mpicxx", status=1))

    def test_muelu_with_thyra_but_without_stratimikos(self):
        self.install("Ifpack2", "MueLu")
        self.configure(ROOT)
        fewer = self.folder / "headers"
        fewer.mkdir()
        for header in HEADERS.iterdir():
            if not header.name.startswith(("Thyra_XpetraLinearOp", "Stratimikos_")):
                (fewer / header.name).symlink_to(header)
        command = next(c for c in self.commands() if c["file"].endswith("MueLuReader.cpp"))
        words = [str(fewer) if pathlib.Path(word).resolve() == HEADERS.resolve() else word
                 for word in shlex.split(command["command"])]
        self.assertIn(str(fewer), words)
        subprocess.run([*words, "-fsyntax-only"], cwd=command["directory"], check=True)


if __name__ == "__main__":
    unittest.main()
