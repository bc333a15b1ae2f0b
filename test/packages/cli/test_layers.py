"""Each include names a file by its real path, and none points to a layer above its own."""
import pathlib
import re
import unittest

ROOT = pathlib.Path(__file__).resolve().parents[3]
INCLUDE_ROOTS = [ROOT / "src", ROOT / "packages"]
GENERATED = "eigbicg/Config.hpp"
# "public" is the files that lie in src/ itself.
FROM_THE_TOP = ["cli", "gallery", "io", "stratimikos", "ifpack2", "anasazi",
                "public", "tpetra", "readers", "belos", "engine", "policy", "memory",
                "krylov", "harvest", "guess", "space", "operators", "options", "report", "patches",
                "vectors", "stages", "dense", "kokkos", "compat"]


def layer_of(name):
    folders = [part for part in pathlib.PurePath(name).parent.parts if part != "eigbicg"]
    return folders[0] if folders else "public"


def sources():
    return {str(path.relative_to(root)): path for root in INCLUDE_ROOTS
            for path in root.rglob("*.?pp")}


class Layers(unittest.TestCase):
    def test_every_folder_is_a_layer(self):
        self.assertCountEqual({layer_of(name) for name in sources()}, FROM_THE_TOP)

    def test_includes_are_real_paths_that_point_down(self):
        files = sources()
        for name, path in files.items():
            allowed = FROM_THE_TOP[FROM_THE_TOP.index(layer_of(name)):]
            ours = r'#include (?:"|<(?=eigbicg/|BelosEigBiCG))([^">]+)'
            for included in set(re.findall(ours, path.read_text())) - {GENERATED}:
                self.assertIn(included, files.keys(), name)
                self.assertIn(layer_of(included), allowed, name)


if __name__ == "__main__":
    unittest.main()
