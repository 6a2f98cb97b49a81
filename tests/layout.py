"""Checks the shape of the source tree, as docs/architecture.md gives it."""

import re
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
LIBRARY = ROOT / "include" / "molasses"
ORDER = "detail core splitter atom light trap hamiltonian integrator unraveling quantum analysis force imaging sweep"
FOLDERS = ORDER.split()
HEADERS = {path.relative_to(LIBRARY): path.read_text(encoding="utf-8") for path in LIBRARY.rglob("*.hpp")}


def includes(header):
    return [Path(name) for name in re.findall(r"#include <molasses/(.*)>", HEADERS[header])]


def code(text):
    return re.sub(r"//.*|#.*", "", text).strip()


def gathers(header):
    """It only includes others."""
    return not code(HEADERS[header])


def public_code(header):
    inside = r"namespace (molasses::)?detail \{(\n[^\n]*;\n\}|.*?\} // namespace (molasses::)?detail)"
    return code(re.sub(r"namespace molasses[\w:]* \{|\}", "", re.sub(inside, "", HEADERS[header], flags=re.DOTALL)))


class Layout(unittest.TestCase):
    def test_a_folder_includes_only_those_above_it(self):
        for header in (header for header in HEADERS if not gathers(header)):
            self.assertIn(header.parts[0], FOLDERS, header)
            for other in includes(header):
                with self.subTest(header=str(header), includes=str(other)):
                    self.assertFalse(gathers(other))
                    self.assertLessEqual(FOLDERS.index(other.parts[0]), FOLDERS.index(header.parts[0]))

    def test_no_header_only_forwards(self):
        self.assertEqual(sorted(map(str, filter(gathers, HEADERS))), ["molasses.hpp", "quantum.hpp"])

    def test_the_manual_lists_each_warning_with_its_rank(self):
        kinds = re.findall(r'\{"([a-z-]+)", (\d)\}', HEADERS[Path("core/warning_kinds.hpp")])
        manual = (ROOT / "docs" / "warnings.md").read_text(encoding="utf-8")
        self.assertGreater(len(kinds), 40)
        self.assertEqual(re.findall(r"\| `([a-z-]+)` \| (\d) \|", manual), kinds)

    def test_one_classical_trajectory_needs_no_splitter(self):
        for header in HEADERS:
            if header.parts[0] in FOLDERS[FOLDERS.index("atom") : FOLDERS.index("quantum")]:
                self.assertNotIn("splitter", [other.parts[0] for other in includes(header)], header)

    def test_what_is_wholly_internal_lies_in_detail(self):
        for header in HEADERS:
            if "detail" not in header.parts and not gathers(header):
                self.assertTrue(public_code(header), header)

    def test_the_tests_mirror_the_folders(self):
        for folder in FOLDERS[1:]:
            self.assertTrue(list((ROOT / "tests" / folder).glob("*.cpp")), folder)

    def test_the_program_names_nothing_internal(self):
        for path in (ROOT / "examples" / "app").rglob("*.[ch]pp"):
            self.assertIsNone(re.search(r"detail(::|/)", path.read_text(encoding="utf-8")), path)

    def test_the_engine_writes_nothing_and_knows_no_front_end(self):
        output = r"<cli/|<iostream>|ofstream|filesystem|progress_bar|\b(cout|cerr|clog|stdout|stderr|fwrite)\b|\b(f?printf|f?puts)\("
        for path in (ROOT / "examples" / "app" / "engine").rglob("*.[ch]pp"):
            self.assertIsNone(re.search(output, path.read_text(encoding="utf-8")), path)


if __name__ == "__main__":
    unittest.main()
