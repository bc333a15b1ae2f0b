"""No file of src/ includes a header from a layer above its own."""
import pathlib
import re
import unittest

SOURCE = pathlib.Path(__file__).resolve().parents[3] / "src"
FROM_THE_TOP = ["belos", "engine", "policy", "options", "krylov", "harvest", "guess", "space",
                "vectors", "dense", "compat"]


class Layers(unittest.TestCase):
    def test_includes_point_down(self):
        self.assertCountEqual([path.name for path in SOURCE.iterdir() if path.is_dir()],
                              FROM_THE_TOP)
        for path in SOURCE.glob("*/*.?pp"):
            allowed = FROM_THE_TOP[FROM_THE_TOP.index(path.parent.name):]
            for folder in re.findall(r'#include "eigbicg/(\w+)/', path.read_text()):
                self.assertIn(folder, allowed, path)


if __name__ == "__main__":
    unittest.main()
