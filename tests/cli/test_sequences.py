"""Experiments in time, and real tweezers, as scenarios write them."""

import importlib.util
import json
import math
import os
import re
import sys
import unittest

from program import BUILT, EXAMPLES, SPECIES, WELL, ProgramTest, rows, settings

RECAPTURE = EXAMPLES / "release_recapture.toml"
RAMP = EXAMPLES / "adiabatic_ramp.toml"
GAMMA = 2 * math.pi * 6.0666e6

LIT = """
atom.species = "Rb87"
trap = { kind = "ideal", depth = "1 mK", excited_depth = "1 mK", period = "2 um" }
[cooling]
kind = "beams"
detuning = "0 Gamma"
saturation = 0.2
beams = [{ direction = "z", polarization = "sigma+" }]
"""
FLASH = LIT + '[start]\ntemperature = "5 uK"\nsublevel = 2\n[[stage]]\nduration = "10 us"\n'
HOLD = WELL.replace('motion = "wave-packet"\n', "") + '[start]\nsteady = true\n[[stage]]\nduration = "100 us"\n'


@unittest.skipUnless("Rb87" in SPECIES, "needs Rb87")
class Sequences(ProgramTest):
    def setUp(self):
        super().setUp()
        self.flash = self.write(FLASH, "flash.toml")

    def photons(self, *changes):
        return self.answer("run", self.flash, *settings("method.walkers=96", "method.rounds=1", *changes))["photons"][
            "value"
        ]

    def test_a_sequence_goes_on_from_its_checkpoint(self):
        words = ["run", self.flash, *settings("method.walkers=16", "method.energy_precision=1e-6")]
        kept = ["--checkpoint", self.flash.with_suffix(".kept")]
        whole = self.answer(*words, *settings("method.rounds=3"))
        self.assertEqual(self.answer(*words, *settings("method.rounds=1"), *kept)["rounds"], 1)
        self.assertEqual(self.answer(*words, *settings("method.rounds=3"), *kept), whole)

    def test_each_method_and_an_average_over_sites_give_the_same_photons(self):
        usual = self.photons()
        for change in (
            "method.splitter=hmcme",
            "method.splitter=none",
            "method.integrator=paper-rk3",
            "sites.random=3",
        ):
            with self.subTest(change):
                self.assertAlmostEqual(self.photons(change) / usual, 1, delta=0.03)

    def test_set_ramp_repeat_and_chop_give_the_photons_of_two_levels(self):
        whole = GAMMA * 10e-6 * 0.1 / 1.2
        self.assert_near(self.photons(), whole, 0.03)
        self.assert_near(self.photons("stage[0].duration=5 us", "stage[0].repeat=3"), 1.5 * whole, 0.03)
        self.assert_near(self.photons("stage[0].set.cooling.beams[0].saturation=1"), 3 * whole, 0.03)
        # The mean of s / (1 + s) as s falls from 0.2 to 0.
        self.assert_near(
            self.photons("stage[0].ramp.cooling.saturation=0"), 6 * (1 - math.log(1.2) / 0.2) * whole, 0.04
        )
        self.assert_near(self.photons("cooling.chop.frequency=200 kHz", "cooling.chop.duty=0.4"), 0.4 * whole, 0.05)
        self.assertEqual([self.photons("stage[0].light=false"), self.photons("stage[0].imaged=false")], [0, 0])

    def test_a_slow_ramp_cools_as_the_root_of_the_depth(self):
        # The longitudinal field would give each sublevel a well of its own.
        found = self.answer(
            "run",
            RAMP,
            *settings(
                "start.temperature=5 uK", "method.rounds=1", "method.splitter=none", "trap.longitudinal_field=false"
            ),
        )
        for axis in "xyz":
            curve = [point["value"] for point in found[f"curve_energy_{axis}_uK"]]
            self.assert_near(curve[-1] / curve[0], math.sqrt(0.06), 0.06)
        self.assert_near(found["curve_time_s"][-1], 2.7e-3, 1e-6)

    def test_a_result_runs_again(self):
        for scenario in (RECAPTURE, RAMP, self.flash):
            first = self.answer("run", scenario, *settings("method.rounds=1", "method.walkers=16"))
            self.assertEqual(self.answer("run", self.write(json.dumps(first), "result.json"), "--threads", "1"), first)

    def test_a_sweep_reaches_a_stage(self):
        self.call("sweep", RECAPTURE, "--vary", "stage[1].duration=10,30,90 us", "--out", self.folder / "out")
        survival = [float(row["survival"]) for row in rows(self.folder / "out")]
        self.assertTrue(1 > survival[0] > survival[1] + 0.1 > survival[2] + 0.2, survival)

    def test_hops_and_losses_add_up_in_both_kinds_of_motion(self):
        for motion in ("semiclassical", "quantum"):
            found = self.answer(
                "run",
                self.write(HOLD),
                *settings(f"method.motion={motion}", "method.energy_precision=0.1", "method.walkers=32"),
            )
            shares = [found[f"share_{fate}"]["value"] for fate in ("hopped", "returned", "gone")]
            self.assert_near(sum(shares), found["loss"]["value"], 1e-6)
            self.assertTrue(shares[0] > 0 and found["hop_distance_sites"]["value"] >= 1)

    def test_a_short_exposure_in_heating_light_is_followed_in_time(self):
        camera = '[imaging]\nnumerical_aperture = 0.6\nefficiency = 0.5\nexposure = "5 us"\n'
        found = self.answer(
            "run",
            self.write(LIT + camera),
            *settings(
                "method.energy_precision=0.1", "trap.depth=200 uK", "trap.excited_depth=200 uK", "trap.period=4 um"
            ),
        )
        self.assertLess(found["share_lost"]["value"], 1e-3)
        self.assertIn("is followed through the exposure", " ".join(found["warnings"]))

    def test_a_sequence_that_cannot_run_names_the_stage_and_the_cause(self):
        for change, *words in [
            ("stage[0].duration=-1 us", "stage[0].duration"),
            ("stage[0].ramp.cooling.beams[0].polarization=sigma-", "stage[0].ramp", "is a word"),
            ("stage[0].set.atom.species=Cs133", "stage[0].set.atom.species", "cannot change"),
            ("stage[0].set.trap.deepth=1 mK", "stage[0].set.trap.deepth", "unknown"),
            ("stage[0].set.trap.depth=1 um", "stage[0].set.trap.depth"),
            ("stage[0].repeat=100000000", "stage[0].repeat"),
            ("start.sublevel=3", "start.sublevel", "F = 2"),
        ]:
            for command in ("check", "run"):
                with self.subTest(change):
                    self.refuses([command, self.flash, *settings(change)], *words)
        self.refuses(["check", self.write(FLASH + 1000 * '[[stage]]\nduration = "1 us"\n')], "stage", "1000")

    @unittest.skipUnless(importlib.util.find_spec("matplotlib"), "needs matplotlib")
    def test_plot_draws_a_result_and_refuses_another(self):
        python = os.environ | {"MOLASSES_PYTHON": sys.executable}
        shot = self.call(
            "run", EXAMPLES / "flash_image.toml", "--json", *settings("method.rounds=1", "method.walkers=8")
        ).stdout
        self.call("plot", self.write(shot, "shot.json"), env=python)
        self.assertEqual((self.folder / "shot.png").read_bytes()[1:4], b"PNG")
        steady = self.write(json.dumps(self.answer("check", self.well)), "steady.json")
        self.assertIn("not a sequence's", self.call("plot", steady, env=python, status=2).stderr)


TWEEZER = """
atom = { species = "Rb87" }
trap = { kind = "tweezer", wavelength = "850 nm", waist = "0.9 um", depth = "1 mK" }
start = { temperature = "20 uK" }
method = { energy_precision = 0.05 }
"""
STRONTIUM = """
atom = { species = "Sr88", line = "narrow" }
trap = { kind = "none" }
cooling = { kind = "beams", detuning = "0 MHz", saturation = 357.5, beams = [{ direction = "z", polarization = "x" }] }
"""


@unittest.skipUnless({"Rb87", "Sr88", "Yb171", "Yb174", "Li6"} <= set(BUILT), "needs five species")
class LaboratorySequences(ProgramTest):
    def result(self, text, *changes, command="run"):
        return self.answer(command, self.write(text), *settings(*changes))

    def assert_agrees(self, figure, expected, its_error):
        self.assertLess(figure["error"], 0.25 * expected)
        self.assertAlmostEqual(figure["value"], expected, delta=4 * math.hypot(figure["error"], its_error))

    def test_a_ramp_reaches_its_end(self):
        found = self.result(TWEEZER + 'stage = [{ duration = "2 ms", ramp = { "trap.depth" = "0.5 uK" } }]')
        self.assert_near(found["curve_depth_uK"][-1], 0.5, 1e-6)
        self.assert_agrees(found["survival"], 0.06, 0.005)  # from a direct integration of the orbits

    def test_a_ramp_has_its_shape(self):
        ramp = TWEEZER + 'stage = [{ duration = "40 us", ramp = { "trap.depth" = "0.25 mK" } }]'
        for shape, at_a_quarter in [("straight", 812.5), ("exponential", 707.1), ("smooth", 890.2)]:
            found = self.result(ramp, f"stage[0].shape={shape}", "method.rounds=1", "method.walkers=16")
            place = min(range(len(found["curve_time_s"])), key=lambda n: abs(found["curve_time_s"][n] - 10e-6))
            self.assert_near(found["curve_depth_uK"][place], at_a_quarter, 0.015)
        to_zero = settings("stage[0].shape=exponential", "stage[0].ramp.trap.depth=0 uK")
        self.refuses(["check", self.write(ramp), *to_zero], "stage[0].ramp.trap.depth", "exponential")

    def test_a_trap_is_ramped_off_under_gravity(self):
        stages = (
            'stage = [{ duration = "200 us", ramp = { "trap.depth" = "0 uK" } }, { duration = "10 us", trap = false }]'
        )
        found = self.result(TWEEZER + stages, "trap.depth=50 uK", "start.temperature=2 uK", "environment.gravity=-z")
        self.assertGreater(found["survival"]["value"], 0.999)
        self.assertLess(found["energy_uK"]["value"], 0.5)  # a sudden release leaves 1 uK

    def test_a_chirp_finds_a_narrow_line_wherever_it_begins(self):
        chirp = STRONTIUM + 'stage = [{ duration = "25 ms", ramp = { "cooling.detuning" = "1 MHz" } }]'
        for offset in (0, 0.004):
            ends = [f"cooling.detuning={offset - 1} MHz", f"stage[0].ramp.cooling.detuning={offset + 1} MHz"]
            found = self.result(chirp, *ends, "cooling.saturation=0.2", "method.axes=x")
            self.assert_agrees(found["photons"], 0.630, 0.005)  # the Lorentzian's area over the chirp's rate

    def test_a_chop_starts_with_the_sequence(self):
        chop = ["cooling.saturation=0.1", "cooling.chop.frequency=10 kHz", "method.axes=x"]
        free = re.sub("trap = .*", 'trap.kind = "none"', FLASH)
        self.assert_agrees(self.result(free, *chop)["photons"], 17.2, 0.05)
        self.assertEqual(self.result(free, *chop, "cooling.chop.phase=180 deg")["photons"]["value"], 0)

    def test_beams_that_take_turns_make_no_standing_wave(self):
        found = self.result("""
            atom = { species = "Yb174", line = "broad" }
            trap = { kind = "none" }
            stage = [{ duration = "6.4 us" }]
            [cooling]
            kind = "beams"
            detuning = "0 MHz"
            saturation = 40
            beams = [
              { direction = "x", polarization = "y", chop = { frequency = "1.25 MHz" } },
              { direction = "-x", polarization = "y", chop = { frequency = "1.25 MHz", phase = "180 deg" } },
            ]""")
        # 571 photons, times (1 - 0.07 + 0.4) recoils of 0.346 uK
        self.assert_agrees(found["axis_energy_uK"][0], 263, 2)

    def test_a_modulation_at_twice_the_frequency_heats(self):
        trap = ["trap.wavelength=821 nm", "trap.waist=1.1 um", "trap.waist_y=1.25 um", "trap.depth=21.3 MHz"]
        changes = [*trap, "start.temperature=14 uK", "method.energy_precision=0.02"]
        for key, amplitude in [
            ("trap.modulation", "0.15"),
            ("stage[0].modulation.trap.depth", "0.15"),
            ("stage[0].modulation.trap.depth", "3.195 MHz"),
        ]:
            swing = [f"{key}.frequency=174 kHz", f"{key}.amplitude={amplitude}"]
            found = self.result(TWEEZER + 'stage = [{ duration = "97.7 us" }]', *changes, *swing)
            self.assert_agrees(found["energy_uK"], 159.9 / 3, 1.4 / 3)  # from a classical Monte Carlo
        self.assertEqual(self.answer("run", self.write(json.dumps(found), "result.json")), found)
        self.refuses(
            ["check", self.well, *settings("trap.modulation.frequency=1 kHz", "trap.modulation.amplitude=0.1")],
            "trap.modulation",
            "stage",
        )

    def test_an_atom_starts_in_the_trap_of_its_first_stage(self):
        text = """
            atom = { species = "Rb87" }
            trap = { kind = "lattice", wavelength = "1064 nm", depth = "40 Er" }
            cooling = { kind = "axis", detuning = "-10 Gamma", detuning_from = "site", saturation = 1 }
            start = { mean_quanta = 0 }
            method = { axes = "z" }
            stage = [{ duration = "20 us", light = false }, { duration = "10 ns", set = { "trap.depth" = "300 uK" } }]"""
        for motion in ("auto", "semiclassical"):
            found = self.result(text, f"method.motion={motion}")
            self.assert_agrees(found["curve_energy_z_uK"][0], 0.59, 0.002)  # Mathieu's lowest level
            self.assertLess(found["loss"]["value"], 0.005)

    def test_an_excited_atom_decays_in_the_dark(self):
        pulse = STRONTIUM + 'stage = [{ duration = "5 us" }, { duration = "200 us", light = false }]'
        for changes in ([], ["stage[1].duration=20 ms"], ["stage[1].set.method.motion=wave-packet"]):
            self.assert_near(self.result(pulse, *changes)["photons"]["value"], 1.026, 0.02)  # the Bloch equations'

    def test_gravity_from_any_side_hardly_changes_a_recapture(self):
        text = RECAPTURE.read_text(encoding="utf-8")
        none = self.result(text, "environment.gravity=")["survival"]
        for side in ("-z", "y", "[1, 1, 1]"):
            with self.subTest(side):
                self.assert_agrees(self.result(text, f"environment.gravity={side}")["survival"], none["value"], 0.01)

    def test_a_last_flight_forgives_no_loss(self):
        light = 'cooling = { kind = "axis", detuning = "-1 Gamma", detuning_from = "site", saturation = 2 }\n'
        stages = 'stage = [{ duration = "25 us" }, { duration = "1 ns", trap = false, light = false }]'
        self.assert_agrees(self.result(TWEEZER + light + stages, "method.axes=z")["loss"], 0.050, 0.005)

    def test_an_image_that_is_followed_in_time_keeps_its_leak(self):
        found = self.result("""
            atom = { species = "Sr88", line = "broad" }
            trap = { kind = "lattice", wavelength = "515.2 nm", depth = "12 mK", excited_polarizability.scalar = "941 au" }
            imaging = { numerical_aperture = 0.5, efficiency = 0.1, exposure = "0.2 ms" }
            method = { axes = "z", precision = 0.3, energy_precision = 0.1 }
            [cooling]
            kind = "beams"
            detuning = "-1 Gamma"
            detuning_from = "site"
            saturation = 0.3
            beams = [
              { direction = [3, 0, 2], polarization = "y" },
              { direction = [3, 0, -2], polarization = "y", dither = { frequency = "100 kHz", amplitude = "180 deg", shape = "triangle" } },
            ]""")
        self.assert_near(
            found["share_lost"]["value"], 1 - math.exp(-0.2e-3 / 10 ** found["log10_lifetime_s"]["value"]), 0.03
        )

    def test_faint_noise_leaves_the_model_and_its_answer(self):
        light = [
            "cooling.polarization=lin-perp-lin",
            "cooling.detuning=-5 Gamma",
            "cooling.intensity=",
            "cooling.saturation=4",
            "cooling.phase=0",
        ]
        found = self.result(
            WELL, *light, "trap.depth=300 uK", "method.motion=auto", "environment.intensity_noise=-160 dB/Hz"
        )
        self.assertEqual(found["motion"], "quantum")
        lifetime = found["log10_lifetime_s"]
        self.assertAlmostEqual(
            lifetime["value"], -0.69, delta=4 * lifetime["error"]
        )  # the exact solver's, with no noise

    def test_a_time_limit_ends_the_set_up_of_a_narrow_line(self):
        found = self.answer("run", EXAMPLES / "ytterbium_tweezer.toml", *settings("method.time_limit=0.1 s"))
        self.assertIn("set up", found["warnings"][0])
        self.assertIsNone(found["energy_uK"]["value"])

    def test_many_sites_go_on_from_their_checkpoint(self):
        words = ["run", self.well, *settings("sites.random=5"), "--checkpoint", self.folder / "kept"]
        self.call(*words, *settings("method.rounds=1"))
        whole = self.answer(*words[:-2], *settings("method.rounds=2"))
        self.assertEqual(self.answer(*words, *settings("method.rounds=2")), whole)

    def test_check_takes_what_run_does_and_names_the_key_at_fault(self):
        free = self.result(
            FLASH,
            "trap.kind=none",
            "trap.depth=",
            "trap.excited_depth=",
            "trap.period=",
            "stage[0].duration=1 ps",
            command="check",
        )
        self.assert_near(free["duration_s"], 1e-12, 1e-6)
        dark = self.call("check", self.write(TWEEZER + 'stage = [{ duration = "20 us", trap = false }]')).stdout
        self.assertNotRegex(dark, "saturation|detuning")
        for field in ("58 G", "2000 G"):
            rates = settings("method.motion=rate-equations", f"field.magnetic=[0 G, {field}, 0 G]")
            self.refuses(["check", self.write(FLASH), *rates], "method.motion")

    def test_zeeman_shifts_are_those_of_the_whole_hamiltonian(self):
        for field in ("[0 G, 0 G, 45 G]", "[27 G, 0 G, 36 G]"):
            changes = ["atom.species=Yb171", f"field.magnetic={field}", "cooling.saturation=1"]
            shifts = self.result(STRONTIUM, *changes, command="check")["sublevel_shifts_MHz"]
            # From diagonalizing 3P1 with A = 3957.75 MHz and gJ = 1.4928.
            self.assertAlmostEqual(shifts[1], -31.006, delta=0.02)
            self.assertAlmostEqual(shifts[2], 31.668, delta=0.02)

    def test_a_closed_transition_of_lithium_has_figures_only_if_its_model_is_named(self):
        changes = [
            "atom.species=Li6",
            "start.sublevel=",
            "stage[0].duration=1 us",
            "method.rounds=1",
            "method.walkers=16",
        ]
        self.assertIsNone(self.result(FLASH, *changes)["photons"]["value"])
        photons = self.result(FLASH, *changes, "method.motion=semiclassical")["photons"]
        self.assertGreater(photons["high"], 2 * photons["value"])


@unittest.skipUnless("Rb87" in SPECIES, "needs Rb87")
class RealTweezers(ProgramTest):
    def test_an_uncooled_axis_is_named(self):
        def warnings(rise):
            tilts = [f"cooling.beams[{n}].direction=[1, {y}, {rise}]" for n, y in enumerate((1, -1))]
            found = self.answer("check", EXAMPLES / "caltech_tweezer.toml", *settings("atom.species=Rb87", *tilts))
            return " ".join(found["warnings"])

        self.assertRegex(warnings(0), "No beam cools the motion along z.*fills the well")
        self.assertNotIn("No beam cools", warnings(0.25))

    def test_a_site_with_its_own_depth_is_the_trap_at_that_depth(self):
        exact = settings("method.motion=quantum")
        array = self.answer(
            "run",
            self.well,
            *exact,
            *settings("sites.counts=[2, 1, 1]", "sites.spacing=1 um", "sites.depth_spread=0.2"),
        )
        for factor, ours in zip(array["site_depth_factors"], array["site_log10_lifetimes_s"], strict=True):
            self.assertNotEqual(factor, 1)
            alone = self.answer("run", self.well, *exact, *settings(f"trap.depth={150 * factor} uK"))
            self.assertAlmostEqual(ours["value"], alone["log10_lifetime_s"]["value"], delta=0.01)

    def test_pointing_noise_heats_at_its_known_rate(self):
        # M omega^4 S / 4, for 150 uK and 400 nm.
        mass = 86.909 * 1.66054e-27
        omega = math.pi / 400e-9 * math.sqrt(2 * 150e-6 * 1.38065e-23 / mass)
        heating = mass * omega**4 * 1e-12**2 / 4 / 1.38065e-29
        dark = ["cooling.saturation=0", "start.temperature=1 uK", "start.sublevel=", "stage[0].duration=200 us"]
        changes = [*dark, "trap.depth=150 uK", "trap.period=400 nm", "environment.pointing_noise=1 pm/sqrt(Hz)"]
        curve = self.answer("run", self.write(FLASH), *settings(*changes))["curve_energy_x_uK"]
        error = math.hypot(curve[-1]["error"], curve[0]["error"])
        self.assertLess(error, 0.1 * heating * 200e-6)
        self.assertAlmostEqual(curve[-1]["value"] - curve[0]["value"], heating * 200e-6, delta=4 * error)
