"""Experiments in time, and real tweezers, as scenarios write them."""

import importlib.util
import json
import math
import os
import sys
import unittest

from program import EXAMPLES, SPECIES, WELL, ProgramTest, rows, settings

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
