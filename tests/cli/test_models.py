"""The choice of the model of motion, and the rest of the program under quantum motion."""

import json
import signal
import unittest

from program import EXAMPLES, SPECIES, WELL, ProgramTest, rows, settings

UNNAMED = WELL.replace('motion = "wave-packet"\n', "")


@unittest.skipUnless("Rb87" in SPECIES, "needs Rb87")
class Models(ProgramTest):
    def setUp(self):
        super().setUp()
        self.unnamed = self.write(UNNAMED, "unnamed.toml")

    def test_check_shows_the_choice_and_the_time(self):
        found = self.answer("check", EXAMPLES / "garching.toml")
        self.assertEqual((found["scenario"]["method"]["motion"], found["motion"]), ("auto", "quantum"))
        self.assertTrue(100 < found["expected_cpu_seconds"] < 3e4)
        self.assertRegex(
            self.call("check", EXAMPLES / "garching.toml").stdout, r"model +quantum motion: .*\na run takes"
        )

    def test_check_gives_both_lasers_from_the_free_atoms_lines(self):
        found = self.answer("check", EXAMPLES / "garching.toml")
        self.assert_near(found["detuning_MHz"], -45, 1e-9)
        # The repumper is resonant at the site, where its line has moved as far as the cooling light's.
        self.assert_near(found["repumper_detuning_MHz"], found["detuning_MHz"] - found["site_detuning_MHz"], 1e-3)

    def test_a_sweep_ranks_no_bounds(self):
        words = [*settings("method.splitter=none", "method.rounds=60"), "--vary", "trap.depth=0.1,3 mK"]
        summary = self.call("sweep", self.well, *words, "--out", self.folder / "out").stdout
        self.assertEqual([row["lifetime_is_lower_bound"] for row in rows(self.folder / "out")], ["false", "true"])
        self.assertRegex(summary, "no best point.*\nof the others, most photons before a hop: trap.depth = 0.1 mK")
        summary = self.call("sweep", self.well, "--vary", "trap.depth=0.1,0.15 mK", "--out", self.folder / "all").stdout
        self.assertIn("\nbest point, most photons before a hop: trap.depth = 0.15 mK", summary)

    def test_start_states_have_two_names(self):
        def run(*changes):
            return self.answer("run", self.well, *settings("method.splitter=hmcme", *changes))["log10_lifetime_s"]

        self.assertEqual(run("method.start_states=20"), run("method.mothers=20"))
        self.assertNotEqual(run("method.start_states=20"), run("method.start_states=30"))

    def test_a_tweezer_and_a_free_atom_get_the_quick_model(self):
        for name in ("tweezer", "friction"):
            found = self.answer("check", EXAMPLES / f"{name}.toml", *settings("atom.species=Rb87"))
            self.assertEqual((found["motion"], found["is_refined"]), ("semiclassical", False))

    def test_only_the_settings_of_quantum_motion_name_a_model(self):
        for change, motion in [
            ("method.step=0.5 /Gamma", "auto"),
            ("method.integrator=leapfrog", "auto"),
            ("method.solver=trajectories", "quantum"),
            ("method.seed=2", "auto"),
        ]:
            self.assertEqual(
                self.answer("check", self.unnamed, *settings(change))["scenario"]["method"]["motion"], motion
            )

    def test_every_model_gives_each_axis(self):
        for motion in ("auto", "wave-packet", "semiclassical", "mean-force", "quantum"):
            with self.subTest(motion):
                found = self.answer("run", self.unnamed, *settings(f"method.motion={motion}"))
                self.assertEqual(found["axis_lifetime_is_lower_bound"], [True, True, False])
                self.assert_near(found["axis_log10_lifetime_s"][2]["value"], found["log10_lifetime_s"]["value"], 1e-9)
                self.assertEqual([one["error"] > 0 for one in found["axis_mean_quanta"]], [False, False, True])

    def test_classical_quanta_in_a_shallow_well_are_those_of_the_exact_solver(self):
        shallow = self.write("""
            atom.species = "Rb87"
            trap = { kind = "ideal", depth = "250 uK", period = "0.7 um" }
            cooling = { kind = "axis", detuning = "-1.5 Gamma", detuning_from = "site", saturation = 0.15 }
            method = { axes = "z", lifetime = false, energy_precision = 0.01 }""")
        quick, exact = (
            self.answer("run", shallow, *settings(f"method.motion={motion}"))["axis_mean_quanta"][2]
            for motion in ("semiclassical", "quantum")
        )
        # The well's flattening adds 15%, and the next order of it 2%.
        self.assertAlmostEqual(quick["value"], exact["value"], delta=4 * quick["error"] + 0.02 * exact["value"])

    def test_a_result_of_auto_runs_again(self):
        first = self.answer("run", self.unnamed)
        self.assertEqual((first["motion"], first["grid_states"][:2]), ("quantum", [0, 0]))
        self.assertEqual(self.answer("run", self.write(json.dumps(first), "result.json"), "--threads", "1"), first)

    def test_sites_and_images_with_both_quantum_solvers(self):
        scenario = self.write(
            UNNAMED + "[sites]\nrandom = 2\n[imaging]\nnumerical_aperture = 0.8\nefficiency = 0.5\nexposure = '10 us'\n"
        )
        sampled, exact = (
            self.answer("run", scenario, *settings(f"method.solver={solver}", "trap.depth=60 uK"))
            for solver in ("trajectories", "steady-state")
        )
        for ours, theirs in zip(sampled["site_log10_lifetimes_s"], exact["site_log10_lifetimes_s"], strict=True):
            self.assertLess(abs(ours["value"] - theirs["value"]), 4 * ours["error"] + 0.1)
        self.assert_near(sampled["signal_counts"]["value"], exact["signal_counts"]["value"], 0.03)

    def test_a_sweep_goes_on_with_the_model_that_it_records(self):
        grid = ["--vary", "trap.depth=100,150 uK", "--out", self.folder / "out"]
        self.call("sweep", self.well, *grid)
        whole = rows(self.folder / "out")
        journal = self.folder / "out" / "points.jsonl"
        journal.write_text(journal.read_text().splitlines(keepends=True)[0])
        self.call("sweep", self.unnamed, *grid)
        self.assertEqual(rows(self.folder / "out"), whole)
        self.call("sweep", self.unnamed, *grid[:-1], self.folder / "new")
        self.assertEqual(
            [row["motion"] for row in whole + rows(self.folder / "new")], 2 * ["wave-packet"] + 2 * ["quantum"]
        )

    def test_every_level_structure_runs_on_three_axes(self):
        repumper = ["atom.levels=hyperfine", "repumper.detuning=-4 Gamma", "repumper.saturation=1"]
        three = ["method.axes=xyz", "method.solver=trajectories", "method.rounds=1"]
        for levels in ([], repumper, [*repumper, "atom.line=D1"]):
            found = self.answer("run", self.unnamed, *settings(*three, "method.states=4", *levels))
            self.assertTrue(1e3 < found["scattering_rate_per_s"]["value"] < 2e7)

    def test_a_grid_too_large_is_refused_with_its_size(self):
        for command in ("check", "run"):
            changes = settings("method.axes=xyz", "method.states=400")
            self.refuses([command, self.unnamed, *changes], "400 x 400", "GB of memory")

    def test_ctrl_c_gives_what_the_grids_have(self):
        child = self.start("run", EXAMPLES / "garching.toml", "--json", "--set", "method.motion=quantum")
        self.assertRegex(child.stderr.readline(), r"so far")
        child.send_signal(signal.SIGINT)
        found = json.loads(child.communicate()[0])
        self.assertTrue(found["interrupted"] and not found["converged"])
        energies = [one["value"] for one in found["axis_energy_uK"]]
        if found["energy_uK"]["value"] is None:  # on a busy machine, the signal can come before the first sample
            self.assertEqual(energies, [None] * 3)
        else:
            self.assertGreater(min(energies), 0)
