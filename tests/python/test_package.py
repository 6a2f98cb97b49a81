"""The package beside the program, and as a notebook meets it."""

import json
import os
import pickle
import re
import signal
import sys
import threading
import unittest
from pathlib import Path

import molasses
import numpy as np
from program import EXAMPLES, PATIENCE, SPECIES, WELL, ProgramTest, rows

ROOT = Path(__file__).resolve().parents[2]
TABLES = {
    "atom": {"species": "Rb87"},
    "trap": {"kind": "ideal", "depth": "150 uK", "period": "400 nm"},
    "cooling": {"kind": "axis", "detuning": "-4 Gamma", "intensity": "10 mW/cm^2", "phase": np.float64(-0.25)},
    "method": {"axes": "z", "precision": 0.2, "energy_precision": 0.05, "motion": "wave-packet"},
}
LONG = {"precision": 1e-4, "rounds": 2000}


def untimed(result):
    return {key: member for key, member in result.to_dict().items() if key != "cpu_seconds"}


class BesideTheProgram(ProgramTest):
    def test_each_form_of_a_scenario_gives_the_programs_result(self):
        expected = self.answer("run", self.well)
        for result in (molasses.run(self.well), molasses.run(TABLES, threads=1), molasses.run(**TABLES)):
            self.assertEqual(untimed(result), expected)
        energy = result.energy_uK
        self.assertEqual((*energy, energy.low, energy.high), tuple(expected["energy_uK"].values()))
        self.assertEqual(result.axis_mean_quanta.error[2], expected["axis_mean_quanta"][2]["error"])
        np.testing.assert_array_equal(result.energy_shares, expected["energy_shares"])
        self.assertEqual(result.to_pandas()["axis_mean_quanta_z"][0], expected["axis_mean_quanta"][2]["value"])
        self.assertEqual(untimed(molasses.run(pickle.loads(pickle.dumps(result)))), expected)
        self.assertEqual(molasses.check(WELL).scenario, expected["scenario"])
        self.assertEqual(molasses.__version__, expected["version"])

    def test_keywords_change_a_table_key_by_key(self):
        beams = [{"direction": np.array([0, 0, 1]), "polarization": [1, 1j, 0], "retro": {}}]
        changes = {"cooling": {"kind": "beams", "phase": None, "beams": beams}, "trap.depth": "2 mK", "title": "[a, b]"}
        found = molasses.check(self.well, **changes).scenario
        self.assertEqual(
            (found["trap"]["depth"], found["trap"]["period"], found["title"]), ("2 mK", "400 nm", "[a, b]")
        )
        self.assertEqual(found["cooling"]["beams"][0]["retro"]["reflectivity"], 1)
        self.assertEqual(found["cooling"]["beams"][0]["polarization"][1], [0, 1])

    @unittest.skipIf(sys.version_info < (3, 11), "needs tomllib")
    def test_a_dict_means_what_its_file_does(self):
        import tomllib

        for name in ("five_beams", "flash_image", "adiabatic_ramp", "light_sheet", "tweezer_array"):
            path = EXAMPLES / f"{name}.toml"
            self.assertEqual(molasses.check(tomllib.loads(path.read_text())).to_dict(), self.answer("check", path))

    def test_force(self):
        found = molasses.force(self.well, position="20 nm")
        self.assertEqual(found.to_dict(), self.answer("force", self.well, "--position", "20 nm"))

    def test_frames(self):
        scenario = EXAMPLES / "tweezer_array.toml"
        self.call("frame", scenario, "--out", self.folder / "theirs.npy", "--set", "method.rounds=1")
        found = molasses.frame(scenario, out=self.folder / "ours.npy", method={"rounds": 1})
        np.testing.assert_array_equal(found.pixels, np.load(self.folder / "theirs.npy"))
        self.assertEqual((self.folder / "ours.sites.csv").read_text(), (self.folder / "theirs.sites.csv").read_text())
        filled = np.loadtxt(self.folder / "theirs.sites.csv", delimiter=",", skiprows=1, usecols=5)
        np.testing.assert_array_equal(found.truth["filled"], filled)

    def test_a_sweep_goes_on_from_the_programs_folder(self):
        out = self.folder / "out"
        self.call("sweep", self.well, "--vary", "trap.depth=100,150 uK", "--out", out)
        vary = {"trap.depth": (np.array([100, 150]), "uK"), "cooling.detuning": ["-4 Gamma", "-3 Gamma", "-2 Gamma"]}
        found = molasses.sweep(self.well, vary=vary, out=out)
        self.assertEqual(len((out / "points.jsonl").read_text().splitlines()), 6)
        energies = [float(row["energy_uK"]) for row in rows(out)]
        np.testing.assert_array_equal(found.energy_uK.value, np.reshape(energies, (2, 3)))
        table = found.to_pandas()
        self.assertEqual((list(table["energy_uK"]), list(table["cooling.detuning"])), (energies, [-4, -3, -2] * 2))
        self.assertEqual((found.units["trap.depth"], found.axis_mean_quanta.error.shape), ("uK", (2, 3, 3)))
        self.assertIn("best point", found._repr_html_())


class InANotebook(ProgramTest):
    def test_bad_input_names_its_key(self):
        for key, changes in {
            "cooling.detunning": {"cooling": {"detunning": "1 MHz"}},
            "trap.depth": {"trap": {"depth": 300}},
            "trap.period": {"trap": {"period": "-1 nm"}},
            "atom.species": {"atom": {"species": object()}},
            "threads": {"threads": -1},
        }.items():
            with self.subTest(key), self.assertRaisesRegex(ValueError, re.escape(key)) as caught:
                molasses.run(TABLES, **changes)
            self.assertEqual(caught.exception.key, key)
        with self.assertRaisesRegex(ValueError, "trap.depth"):
            molasses.sweep(TABLES, vary={"trap.depth": [100, 200]})
        self.assertRaises(FileNotFoundError, molasses.check, self.folder / "none.toml")

    def test_a_result_shows_as_a_table_and_escapes_the_users_text(self):
        result = molasses.check(TABLES, title="<script>")
        self.assertRegex(result._repr_html_(), "&lt;script&gt;.*>depth</td><td[^>]*>150 uK")
        self.assertIn("depth_uK", dir(result))
        with self.assertRaisesRegex(AttributeError, "It has: .*depth_uK"):
            _ = result.temperature_uK

    def test_another_thread_runs_meanwhile_and_ctrl_c_gives_the_estimate_so_far(self):
        self.addCleanup(sys.setswitchinterval, sys.getswitchinterval())
        self.addCleanup(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, signal.default_int_handler))
        sys.setswitchinterval(PATIENCE)  # so that the other thread runs only where the lock is released
        for question in (molasses.run, lambda *given, **more: molasses.sweep(*given, vary={"title": "a,b"}, **more)):
            begun = threading.Event()
            other = threading.Thread(target=lambda e=begun: e.wait(PATIENCE) and os.kill(os.getpid(), signal.SIGINT))
            other.start()
            with self.assertRaises(KeyboardInterrupt) as caught:
                question(TABLES, method=LONG, progress=lambda stage, fraction, e=begun: e.set())
            other.join()
            if question is molasses.run:
                self.assertTrue(caught.exception.result.interrupted)
                self.assertLess(caught.exception.result.rounds, LONG["rounds"])

    def test_a_fault_in_the_progress_function_ends_the_run(self):
        with self.assertRaises(ZeroDivisionError):
            molasses.run(TABLES, method=LONG, progress=lambda stage, fraction: 1 / 0)


class Manual(ProgramTest):
    def test_each_listing_runs(self):
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(self.folder)
        (self.folder / "examples").symlink_to(ROOT / "examples")
        for page in (ROOT / "README.md", ROOT / "docs" / "python.md"):
            names = {"print": lambda *shown: list(map(str, shown))}
            for listing in re.findall(r"```python\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL):
                exec(listing, names)  # noqa: S102
            self.assertTrue(names["result"].converged)

    def test_the_program_and_pip_ask_for_the_same_packages(self):
        listed = re.search(r"\ndependencies = (\[.*?),\s*\]", (ROOT / "pyproject.toml").read_text(), re.DOTALL)[1]
        needed = (ROOT / "examples" / "app" / "python" / "requirements.txt").read_text().splitlines()[1:]
        self.assertEqual(json.loads(listed + "]"), needed)

    @unittest.skipUnless("Cs133" in SPECIES, "the package has no Cs133")
    def test_the_worked_design(self):
        import nbclient
        import nbformat

        notebook = nbformat.read(ROOT / "docs" / "design.ipynb", as_version=4)
        (effort,) = (cell for cell in notebook.cells if "parameters" in cell.metadata.get("tags", []))
        effort.source = 'points = 12; apparatus["method"] = {"precision": 0.4, "energy_precision": 0.1, "walkers": 16}'
        checks = """
            error = best.figures["imaging_error_rate"]
            assert error.value + 3 * error.error < first.imaging_error_rate.value, best
            expected, spread = (len(sites) * part for part in frames.imaging_error_rate)
            assert abs(wrong - expected) < 4 * (expected + spread**2) ** 0.5 + 1, (wrong, expected)
        """
        notebook.cells.append(nbformat.v4.new_code_cell(re.sub(r"(?m)^ +", "", checks)))
        nbclient.NotebookClient(notebook, timeout=3 * PATIENCE, resources={"metadata": {"path": self.folder}}).execute()
        self.assertIn("image/png", json.dumps(notebook))
