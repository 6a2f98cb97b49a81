"""Holds the manual to the product: its links, listings, commands and keys."""

import os
import re
import shlex
import subprocess
import sys
import unittest
from importlib.util import find_spec
from pathlib import Path

from program import PATIENCE, PROGRAM, SPECIES, ProgramTest, settings

ROOT = Path(__file__).resolve().parents[2]
PAGES = {page: page.read_text(encoding="utf-8") for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]}
MPIEXEC = os.environ.get("MOLASSES_MPIEXEC", "")
BUILT = os.environ.get("MOLASSES_EXAMPLES", "").split()

# The manual's runs take minutes, so this cuts each short.
BRIEF_PROGRAM = f"""#!/bin/sh
case $1 in run | sweep | frame) set -- "$@" --set method.rounds=2 ;; optimize) set -- "$@" --points 8 ;;
fit) set -- "$@" --points 18 ;; esac
exec {shlex.quote(PROGRAM)} "$@"
"""

# It has every table. Reading stops at the first unknown key, so the values need only let it get there.
EVERY_TABLE = """
trap = { kind = "lattice", wavelength = "1064 nm", depth = "1 mK" }
repumper = { detuning = "0 MHz", saturation = 1 }
imaging = { numerical_aperture = 0.5, efficiency = 1 }
sites.random = 1
[cooling]
kind = "beams"
detuning = "-4 Gamma"
saturation = 1
beams = [{ direction = "z", polarization = { angle = 0 } }]
[atom]
species = "custom"
levels = "hyperfine"
nuclear_spin = 1.5
mass = "87 u"
ground.a = "3400 MHz"
d1 = { wavelength = "795 nm", lifetime = "27 ns", a = "400 MHz" }
d2 = { wavelength = "780 nm", lifetime = "26 ns", a = "85 MHz" }
from_ground = [{ wavelength = "420 nm", j = 0.5, dipole = 0.3 }]
from_d1 = [{ wavelength = "1324 nm", j = 0.5, dipole = 4 }]
from_d2 = [{ wavelength = "1367 nm", j = 0.5, dipole = 6 }]
"""


def blocks(language):
    pattern = rf"```{language}\n(.*?)```"
    return [(page, block) for page, text in PAGES.items() for block in re.findall(pattern, text, re.DOTALL)]


def squeezed(code):
    return re.sub(r"\s+", "", code)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", PAGES[page.resolve()], re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def documented_keys():
    """For each table that a heading names, the keys in the first column below it."""
    tables = {}
    for section in re.split(r"^#+ ", PAGES[ROOT / "docs" / "scenarios.md"], flags=re.MULTILINE)[2:]:
        heading = section.splitlines()[0]
        keys = {
            key for cell in re.findall(r"^\| (`.*?) \|", section, re.MULTILINE) for key in re.findall("`(.*?)`", cell)
        }
        if keys:
            tables |= dict.fromkeys(re.findall("`(.*?)`", heading) or [""], keys)
    return tables


class Manual(ProgramTest):
    def test_links_lead_somewhere(self):
        for page, text in PAGES.items():
            prose = re.sub(r"```.*?```|`[^`\n]*`", "", text, flags=re.DOTALL)
            for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
                target = page.parent / file if file else page
                self.assertTrue(target.exists() and (not anchor or anchor in anchors(target)), (page, file, anchor))

    @unittest.skipUnless(BUILT, "the examples are not built")
    def test_each_listing_is_part_of_a_program_that_was_built(self):
        programs = [next(ROOT.glob(f"examples/**/{Path(path).name}.cpp")) for path in BUILT if Path(path).exists()]
        programs += ROOT.glob("examples/manual/*.hpp")  # which the unit tests include
        programs += [ROOT / name for _, block in blocks("sh") for name in re.findall(r"g\+\+ .* (\S+\.cpp)", block)]
        sources = [squeezed(path.read_text(encoding="utf-8")) for path in programs]
        for page, listing in blocks("cpp"):
            self.assertTrue(any(squeezed(listing) in source for source in sources), f"{page.name}:\n{listing}")

    def test_the_cmake_listing_is_what_the_packaging_test_does(self):
        tested = (ROOT / "tests" / "packaging" / "downstream" / "CMakeLists.txt").read_text(encoding="utf-8")
        for _, listing in blocks("cmake"):
            for word in re.findall(r"\w+(?=\()|molasses::\w+|GIT_\w+", listing):
                self.assertIn(word, tested)

    @unittest.skipUnless("Rb87" in SPECIES, "the program has no Rb87")
    def test_each_command_runs(self):
        for name in ("CITATION.cff", "CMakeLists.txt", "LICENSE", "README.md", "cmake", "docs", "examples", "include"):
            (self.folder / name).symlink_to(ROOT / name)
        (self.folder / "build" / "bin").mkdir(parents=True)
        self.write(BRIEF_PROGRAM, "build/bin/molasses").chmod(0o755)
        environment = os.environ | {
            "HOME": str(self.folder),
            "PATH": f"{self.folder}/build/bin:{Path(MPIEXEC).parent}:{os.environ['PATH']}",
            "MOLASSES_PYTHON": sys.executable,
            "OMPI_ALLOW_RUN_AS_ROOT": "1",
            "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
            "OMPI_MCA_rmaps_base_oversubscribe": "1",
            "OMPI_MCA_plm_rsh_agent": "false",
            "OMPI_MCA_btl": "self,vader",
        }
        run_by_ci = (ROOT / ".ci" / "run").read_text(encoding="utf-8")
        absent = {
            "mpirun": not MPIEXEC or not find_spec("mpi4py"),
            "molasses plot": not find_spec("matplotlib"),
            "molasses optimize": not find_spec("bayes_opt"),
            "molasses fit": not find_spec("bayes_opt"),
            "g++": not Path("/usr/include/eigen3").exists(),
            "./tutorial": not Path("/usr/include/eigen3").exists(),
        }
        for page, block in blocks("sh"):
            for command in (line.split(" #")[0].strip() for line in block.replace("\\\n", "").splitlines()):
                with self.subTest(page=page.name, command=command):
                    if command.startswith("./quickstart"):  # these build and run this very test
                        self.assertRegex(run_by_ci, rf"(?m){re.escape(command)}$")
                        continue
                    if command.startswith("pip "):  # and this builds it all again
                        self.assertIn(command.split()[1], (ROOT / "tests" / "packaging" / "python").read_text())
                        continue
                    if any(command.startswith(start) for start, missing in absent.items() if missing):
                        self.skipTest("this machine lacks what it needs")
                    done = subprocess.run(
                        ["bash", "-c", command],
                        cwd=self.folder,
                        env=environment,
                        capture_output=True,
                        text=True,
                        timeout=PATIENCE,
                        check=False,
                    )
                    self.assertEqual(done.returncode, 0, done.stderr)

    @unittest.skipUnless("Rb87" in SPECIES, "the program has no Rb87")
    def test_the_reference_lists_just_the_keys_that_the_program_takes(self):
        steady = self.write(EVERY_TABLE)
        timed = self.write(EVERY_TABLE.replace("sites.random = 1", 'stage = [{ duration = "1 us" }]'), "timed.toml")
        tables = documented_keys()
        for table, keys in tables.items():
            with self.subTest(table):
                scenario = timed if table.startswith("sta") else steady
                if table == "imaging_light":
                    scenario = ROOT / "examples" / "scenarios" / "strontium_tweezer.toml"
                changes = [f"{table}.unknown=1".lstrip(".")] + (["trap.axes=xy"] if table == "trap.sheet" else [])
                refusal = self.call("check", scenario, *settings(*changes), status=2).stderr
                self.assertEqual(set(refusal.split("All that are known here: ")[-1].strip().split(", ")), keys)

        # The reader has no table beyond those.
        reader = "".join(path.read_text(encoding="utf-8") for path in ROOT.glob("examples/app/engine/scenario/*.cpp"))
        lists = re.findall(r'(?:table\(\s*(?:"\w+",\s*)?|light_keys)\{(".*?")\}', reader, re.DOTALL)
        self.assertEqual({frozenset(re.findall(r"\w+", keys)) for keys in lists}, set(map(frozenset, tables.values())))
