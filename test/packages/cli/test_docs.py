"""The manual's code is taken from compiled files, and its links lead somewhere."""
import pathlib
import re
import unittest

ROOT = pathlib.Path(__file__).resolve().parents[3]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def squeezed(text):
    return re.sub(r"\s+", "", text)


def anchors(page):
    return [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-")
            for heading in re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)]


class Docs(unittest.TestCase):
    def test_code_is_an_excerpt_of_an_example_or_a_test(self):
        compiled = [squeezed(path.read_text())
                    for folder in ["example", "test"] for path in (ROOT / folder).rglob("*.cpp")]
        blocks = [block for page in PAGES
                  for block in re.findall(r"```cpp\n(.*?)```", page.read_text(), re.DOTALL)]
        self.assertTrue(blocks)
        for block in blocks:
            self.assertTrue(any(squeezed(block) in source for source in compiled), block)

    def test_links(self):
        for page in PAGES:
            for target, anchor in re.findall(r"\]\(([^):#]+)#?([^)]*)\)", page.read_text()):
                path = page.parent / target
                self.assertTrue(path.exists(), f"{page}: {target}")
                if anchor:
                    self.assertIn(anchor, anchors(path), f"{page}: {target}")


if __name__ == "__main__":
    unittest.main()
