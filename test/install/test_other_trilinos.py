"""Configures the project against stand-ins for other installations of Trilinos."""
import json
import os
import pathlib
import shlex
import subprocess
import tempfile
import unittest

ROOT = pathlib.Path(__file__).resolve().parents[2]
PACKAGES = pathlib.Path(os.environ["TRILINOS_DIR"]).parent
HEADERS = pathlib.Path(os.environ["TEUCHOS_CONFIG"]).parent

# As in Trilinos 14 and later, the first search alone decides what this target holds.
FIRST_SEARCH_DECIDES = """
if(NOT TARGET Trilinos::all_selected_libs)
  add_library(Trilinos::all_selected_libs INTERFACE IMPORTED GLOBAL)
  set_property(TARGET Trilinos::all_selected_libs PROPERTY SELECTED ${Trilinos_FIND_COMPONENTS})
endif()
"""


class OtherTrilinos(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = pathlib.Path(scratch.name)

    def write(self, name, text):
        (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        (self.folder / name).write_text(text)

    def install(self, *packages):
        self.write("prefix/lib/cmake/Trilinos/TrilinosConfig.cmake", FIRST_SEARCH_DECIDES)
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
        self.install("NOX")
        self.write("application/CMakeLists.txt", f"""
            cmake_minimum_required(VERSION 3.23)
            project(Application LANGUAGES CXX)
            add_subdirectory("{ROOT}" eigbicg)
            find_package(Trilinos REQUIRED COMPONENTS NOX Belos)
            get_target_property(selected Trilinos::all_selected_libs SELECTED)
            message(STATUS "selected: ${{selected}}.")""")
        self.assertIn("selected: NOX;Belos.", self.configure("application"))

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
