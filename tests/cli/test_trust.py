"""No false convergence, no limit overrun, no slip read in silence."""

import json
import re
import resource
import signal
import subprocess
import unittest

from program import EXAMPLES, PATIENCE, PROGRAM, SPECIES, WELL, ProgramTest, settings

FREE = WELL.replace('kind = "ideal"\ndepth = "150 uK"\nperiod = "400 nm"', 'kind = "none"').replace(
    "precision = 0.2\n", ""
)
ONE_BEAM = """
atom.species = "Rb87"
trap = { kind = "tweezer", wavelength = "850 nm", waist = "1 um", depth = "1 mK", polarization = "sigma+" }
[cooling]
kind = "beams"
detuning = "0 MHz"
detuning_from = "site"
beams = [{ direction = "z", polarization = "sigma+", saturation = 1 }]
"""
SLOW_FORCE = """
atom.species = "Rb87"
trap = { kind = "lattice", wavelength = "1064 nm", depth = "300 uK" }
cooling = { kind = "alternating", detuning = "-4 Gamma", detuning_from = "site", saturation = 6, flash = "18 us" }
"""
ENDLESS = settings("method.precision=0.0001")
SLOW_SOLVER = settings(
    "method.motion=quantum", "trap.depth=1.5 mK", "field.magnetic=[0.1 G, 0 G, 0 G]", "method.states=150"
)


def said(found):
    return " ".join(found["warnings"])


class Settling(ProgramTest):
    def assert_unsettled(self, found):
        self.assertFalse(found["settled"] or found["converged"] or found.get("lifetime_is_lower_bound"))
        for key in {"temperature_uK", "log10_lifetime_s", "log10_photons"} & set(found):
            self.assertIsNone(found[key]["value"])

    def test_a_cut_run_gives_no_temperature_and_no_bound_in_any_model(self):
        camera = settings("imaging.numerical_aperture=0.5", "imaging.efficiency=0.5")
        for change in ("method.motion=mean-force", "method.motion=auto", "method.splitter=hmcme", "sites.random=2"):
            with self.subTest(change):
                words = ["run", self.well, *camera, *settings(change, "method.rounds=2", "cooling.detuning=+5 Gamma")]
                found = self.answer(*words)
                self.assert_unsettled(found)
                self.assertRegex(found["warnings"][0], r"has not settled.*too cold.*\d+ times as long")
                self.assertNotIn("imaging_error_rate", found)
                self.assertGreater(found["axis_mean_quanta"][2]["error"], 0)
                table = self.call(*words).stdout
                self.assertRegex(table, r"\Awarning: .*has not settled")
                self.assertNotRegex(table, r"(?m)^(temperature|log10)|nan")

    def test_weak_light_does_not_converge_at_its_start(self):
        weak = settings("cooling.intensity=0.003 Isat", "cooling.polarization=lin-perp-lin", "method.lifetime=false")
        for motion in ("wave-packet", "mean-force", "auto"):
            self.assert_unsettled(
                self.answer("run", self.well, *weak, *settings("method.rounds=16", f"method.motion={motion}"))
            )

    def test_a_cut_grid_has_its_zero_point_energy(self):
        changes = settings("method.solver=trajectories", "method.motion=quantum", "method.axes=xy", "method.rounds=1")
        zero_point = self.answer("check", self.well)["trap_frequency_kHz"][0] * 0.0479924 / 2
        self.assertGreater(self.answer("run", self.well, *changes)["energy_uK"]["value"], 0.97 * zero_point)

    def test_a_drift_is_no_temperature(self):
        free = self.write(FREE)
        still = self.answer("run", free)
        found = self.answer("run", free, *settings("field.magnetic=[0 G, 0 G, 0.5 G]"))
        # sigma+sigma- light cools to the velocity at which the Doppler shift undoes g_F mu_B B.
        self.assert_near(abs(found["drift_m_per_s"][2]["value"]), 0.5 * 1.3996e6 * 0.5 * 780.24e-9, 0.06)
        self.assert_near(found["temperature_uK"]["value"], still["temperature_uK"]["value"], 0.2)
        self.assertIn("drifts along z", said(found))
        self.assertNotIn("drifts", said(still))

    def test_phases_from_the_seed_are_warned_of(self):
        offset = settings("cooling.kind=offset", "cooling.phase=", "cooling.offset=50 kHz")
        self.assertIn("The seed draws cooling.phases", said(self.answer("check", self.well, *offset)))
        for remedy in ("cooling.phases=[0, 1, 2, 3, 4]", "sites.random=5"):
            self.assertNotIn("The seed draws", said(self.answer("check", self.well, *offset, *settings(remedy))))

    def test_hmcme_and_a_long_step_tell_of_their_bias(self):
        self.assertIn("HMCME has a bias", said(self.answer("run", self.well, *settings("method.splitter=hmcme"))))
        words = ["run", EXAMPLES / "lattice.toml", *settings("method.motion=mean-force", "method.precision=0.2")]
        self.assertIn("The step may lengthen", said(self.answer(*words, *settings("method.step=1.4 /Gamma"))))


class Limits(ProgramTest):
    def test_each_solver_stops_at_its_limit(self):
        limit = settings("method.time_limit=0.2 s")
        self.assertFalse(self.answer("run", self.well, *SLOW_SOLVER, *limit)["settled"])
        self.assertLess(self.answer("run", self.well, *limit, *settings("sites.random=10000"))["sites"], 100)
        force = self.answer("force", self.write(SLOW_FORCE), *limit, "--velocity", "2 cm/s")
        self.assertEqual((force["force"], force["converged"]), (None, False))
        grid = settings("method.motion=quantum", "method.axes=xyz", "method.states=48")
        self.assertFalse(self.answer("run", self.well, *limit, *grid)["settled"])

    def test_a_few_sites_share_the_time_and_all_count(self):
        found = self.answer("run", self.well, *ENDLESS, *settings("sites.random=2", "method.time_limit=8 s"))
        self.assertEqual(found["sites"], 2)

    def test_each_solver_shows_progress_and_dies_of_ctrl_c(self):
        for words in (
            ["run", self.well, *SLOW_SOLVER],
            ["run", self.well, *settings("sites.random=10000")],
            ["force", self.write(SLOW_FORCE), "--velocity", "2 cm/s"],
        ):
            with self.subTest(words):
                child = self.start(*words, "--json")
                self.assertIn("so far", child.stderr.readline())
                child.send_signal(signal.SIGINT)
                self.assertTrue(json.loads(child.communicate()[0])["interrupted"])
                self.assertEqual(child.returncode, -signal.SIGINT)

    def test_check_refuses_what_run_would(self):
        def limit():
            resource.setrlimit(resource.RLIMIT_AS, (10**9, 10**9))

        for changes, cause in [
            (
                ["method.splitter=none", "method.walkers=65536", "method.replicas=256"],
                "lower method.walkers or method.replicas",
            ),
            (["method.walkers_per_bin=4096", "method.replicas=256"], "lower method.walkers_per_bin"),
            (
                ["method.splitter=hmcme", "method.start_states=100000", "method.motion=auto"],
                "lower method.start_states",
            ),
            (["method.motion=quantum", "cooling.intensity=0 Isat"], "in the dark"),
            (["method.motion=quantum", "trap.depth=1 uK"], "at least 3"),
            (["method.motion=quantum", "trap.depth=5 mK", "method.states=400", "field.magnetic=[1 G, 0 G, 0 G]"], "GB"),
        ]:
            with self.subTest(changes):
                check, run = (
                    self.call(command, self.well, *settings(*changes), status=2, preexec_fn=limit).stderr
                    for command in ("check", "run")
                )
                self.assertIn(cause, check)
                self.assertEqual(check, run)


class Checkpoints(ProgramTest):
    def setUp(self):
        super().setUp()
        self.file = self.folder / "state"

    def test_more_rounds_go_on_to_the_same_result(self):
        for change in ("method.seed=1", "method.motion=auto", "method.splitter=hmcme", "sites.random=2"):
            with self.subTest(change):
                words = ["run", self.well, *settings(change)]
                whole = self.answer(*words)
                for rounds in (3, whole["rounds"] // 3):
                    self.answer(*words, *settings(f"method.rounds={rounds}"), "--checkpoint", self.file)
                    self.assertTrue(self.file.exists())
                self.refuses([*words, *ENDLESS, "--checkpoint", self.file], "another run", "method.precision")
                self.assertEqual(self.answer(*words, "--checkpoint", self.file), whole)
                self.assertFalse(self.file.exists())

    def test_a_killed_run_goes_on(self):
        words = ["run", self.well, *ENDLESS, "--threads", "1"]
        child = self.start(*words, "--checkpoint", self.file)
        self.wait_until(self.file.exists)
        child.kill()
        child.wait()
        kept = self.answer(*words, *settings("method.rounds=1"), "--checkpoint", self.file)["rounds"]
        self.assertGreater(kept, 1)
        more = settings(f"method.rounds={kept + 3}")
        self.assertEqual(self.answer(*words, *more, "--checkpoint", self.file), self.answer(*words, *more))

    def test_another_file_is_left_alone(self):
        self.refuses(["run", self.well, "--checkpoint", self.well], "not a checkpoint")
        self.assertEqual(self.well.read_text(), WELL)
        words = ["run", self.well, *settings("method.rounds=3"), "--checkpoint", self.file]
        self.call(*words)
        self.file.write_bytes(self.file.read_bytes()[:-1] + b"?")
        self.refuses(words, "damaged")


class DrivenLines(ProgramTest):
    def test_the_driven_lines_lie_near_the_scalar_one(self):
        for name, species in [("singapore_tweezer", "Rb87"), ("chopped_sodium", "Na23")]:
            if species in SPECIES:
                found = self.answer("check", EXAMPLES / f"{name}.toml")
                # Vector and tensor shifts are smaller than the depth, and the field's are a few MHz.
                self.assertLess(abs(found["driven_detuning_MHz"] - found["site_detuning_MHz"]), found["depth_MHz"] + 20)


class Slips(ProgramTest):
    def test_each_gets_its_own_key(self):
        for name, change in [
            ("friction", "cooling.beams[0].phase=90"),
            ("lattice", "cooling.phases=[0, 180, 0]"),
            ("five_beams", "cooling.beams[0].retro.dither.amplitude=180"),
            ("five_beams", "repumper.detuning=5 mHz"),
            ("lattice", "cooling.detuning=-24 mHz"),
            ("five_beams", "trap.depth=0.3 MK"),
            ("five_beams", "trap.depth=300 K"),
            ("lattice", "field.magnetic=[0 G, 0 G, 1 T]"),
            ("lattice", "cooling.intensity=10 MW/cm^2"),
        ]:
            with self.subTest(change):
                self.refuses(["check", EXAMPLES / f"{name}.toml", *settings(change)], "--set: " + change.split("=")[0])
        self.refuses(["check", self.well, *settings("trap.turn.axis=x", "trap.turn.angle=10")], "angle", '"10 deg"')

    def test_a_doubt_is_a_warning_and_a_stored_result_still_opens(self):
        self.assertIn(
            "cooling.phase: a bare angle", said(self.answer("check", self.well, *settings("cooling.phase=7")))
        )
        self.assertIn("trap.depth: ", said(self.answer("check", self.well, *settings("trap.depth=150 mK"))))
        stored = self.answer("check", self.well)
        self.assertNotIn("?", said(stored))
        stored["scenario"]["cooling"]["phase"] = 45
        self.assertIn("cooling.phase: ", said(self.answer("check", self.write(json.dumps(stored), "old.json"))))

    def test_the_driven_line_is_where_the_force_resonates(self):
        file = self.write(ONE_BEAM)
        found = self.answer("check", file)
        self.assertIn("from the lines that it drives", said(found))
        retuned = settings(f"cooling.detuning={-found['driven_detuning_gamma']} Gamma")
        self.assert_near(self.answer("force", file, *retuned, "--position", "0 nm")["excited_population"], 0.25, 1e-3)
        linear = self.answer("check", EXAMPLES / "five_beams.toml")
        self.assertAlmostEqual(linear["driven_detuning_gamma"], linear["site_detuning_gamma"], delta=0.01)

    @unittest.skipUnless("K39" in SPECIES, "needs K39")
    def test_a_lost_raman_resonance(self):
        words = ["check", self.well, *settings("atom.species=K39", "atom.levels=hyperfine", "atom.line=D1")]
        words += settings("cooling.detuning=+4 Gamma", "cooling.detuning_from=site")
        words += settings("repumper.detuning=+4 Gamma", "repumper.saturation=1")
        words += settings("trap.kind=lattice", "trap.period=", "trap.wavelength=1064 nm")
        lost = self.answer(*words)
        self.assertIn("give repumper.detuning_from", said(lost))
        self.assert_near(lost["raman_detuning_MHz"], lost["repumper_detuning_MHz"] - lost["detuning_MHz"], 0.01)
        kept = self.answer(*words, *settings("repumper.detuning_from=site"))
        self.assertEqual((kept["raman_detuning_gamma"], "Raman" in said(kept)), (0, False))
        other_line = self.answer(*words, *settings("repumper.detuning_from=site", "atom.repumping_to=1"))
        self.assertIn("atom.repumping_to", said(other_line))

    def test_a_blocked_beam_has_no_repumper(self):
        words = ["check", EXAMPLES / "friction.toml", *settings("atom.levels=hyperfine", "repumper.detuning=0 MHz")]
        words += settings("repumper.saturation=0.5")
        self.assertEqual(
            self.answer(*words, *settings("cooling.beams[1].saturation=0"))["repumper_saturation"], [0.5, 0]
        )
        self.assertEqual(self.answer(*words, *settings("cooling.saturation=0"))["repumper_saturation"], [0.5, 0.5])

    def test_a_suggested_key_can_be_set(self):
        words = ["run", self.well, *settings("method.motion=quantum", "method.states=8")]
        warnings = said(self.answer(*words))
        self.assertNotIn("max_states", warnings)
        advice = re.search(r"(method\.\w+) = (\d+)", warnings)
        self.assertFalse(self.answer(*words, *settings(f"{advice[1]}={advice[2]}"))["lifetime_is_lower_bound"])

    def test_no_control_character_comes_out_raw(self):
        text = "a\x1b[2J\u009b\u202e\u2066\x7fb"
        for words in (
            ["check", self.well, *settings(f"title={text}")],
            ["check", self.well, *settings(f"title={text}"), "--json"],
            ["check", self.well, *settings(f"{text}=1")],
            ["check", self.folder / text],
            ["check", self.well, text],
            ["sweep", self.well, "--vary", "cooling.phase=0", "--out", self.well / text],
        ):
            done = subprocess.run(
                [PROGRAM, *words], capture_output=True, encoding="utf-8", timeout=PATIENCE, check=False
            )
            self.assertTrue((done.stdout + done.stderr).replace("\n", "").isprintable(), words)
        self.assertEqual(self.answer("check", self.well, *settings(f"title={text}"))["scenario"]["title"], text)
