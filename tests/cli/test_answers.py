"""An answer at any time: ranges, bounds, and what an unconverged run lacks."""

import unittest

from program import SPECIES, ProgramTest, rows, settings

CAMERA = settings("imaging.numerical_aperture=0.5", "imaging.efficiency=0.45", "imaging.loss_is_error=true")
RANGED = ("temperature_uK", "energy_uK", "scattering_rate_per_s", "log10_lifetime_s")
QUICK = settings("method.motion=semiclassical")
DEEP = settings("trap.depth=1.5 mK", "trap.period=2 um")


@unittest.skipUnless("Rb87" in SPECIES, "needs Rb87")
class Answers(ProgramTest):
    def test_the_quick_models_ranges_hold_the_exact_figures(self):
        quick = self.answer("run", self.well, *QUICK, *CAMERA)
        exact = self.answer("run", self.well, *settings("method.motion=quantum"))
        for key in RANGED[1:]:
            self.assertTrue(quick[key]["low"] < exact[key]["value"] < quick[key]["high"], (quick[key], exact[key]))
        for key in (*RANGED, "log10_photons", "signal_counts", "share_lost", "imaging_error_rate"):
            self.assertTrue(quick[key]["low"] < quick[key]["value"] < quick[key]["high"], key)
        self.assertEqual((quick["bounds"], quick["missing"]), ({}, ""))
        self.assertRegex(self.call("run", self.well, *QUICK).stdout, r"temperature .* uK, range [\d.]+ to [\d.]+\n")

    def test_a_cut_refinement_leaves_the_first_answer(self):
        auto = settings("method.motion=auto")
        first = self.answer("run", self.well, *QUICK, *settings("method.precision=0.3"))
        cut = self.answer("run", self.well, *auto, *settings(f"method.rounds={first['rounds'] + 1}"))
        self.assertEqual((cut["motion"], cut["converged"]), ("semiclassical", False))
        self.assertIn("quantum motion", cut["missing"])
        self.assertEqual([cut[key] for key in RANGED], [first[key] for key in RANGED])
        self.assertEqual(self.answer("run", self.well, *auto)["motion"], "quantum")

    def test_a_run_ends_once_the_gas_decides(self):
        gas = settings("environment.background_lifetime=10 ms")
        found = self.answer("run", self.well, *QUICK, *DEEP, *gas)
        self.assertTrue(found["converged"] and found["lifetime_is_lower_bound"])
        self.assert_near(10 ** found["log10_combined_lifetime_s"]["value"], 0.01, 0.1)

    def test_a_bound_grows_and_marks_all_that_follows_from_it(self):
        gas = settings("environment.background_lifetime=1e6 s")
        words = ["run", self.well, *QUICK, *DEEP, *gas, *CAMERA]
        whole = self.answer(*words)["rounds"]
        cuts = [self.answer(*words, *settings(f"method.rounds={whole * n // 8}")) for n in (4, 6, 7)]
        bounds = [cut["log10_lifetime_s"]["value"] for cut in cuts]
        self.assertTrue(bounds[0] <= bounds[1] <= bounds[2] and bounds[0] + 1 < bounds[2], bounds)
        kinds = {"log10_lifetime_s": "lower", "exposure_ms": "lower", "share_lost": "upper"}
        self.assertLessEqual((kinds | {"threshold_counts": "derived"}).items(), cuts[0]["bounds"].items())
        table = self.call(*words, *settings(f"method.rounds={whole // 2}")).stdout
        marked = [line for line in table.splitlines() if line.endswith("bound")]
        self.assertGreaterEqual(len(marked), 8)
        self.assertNotIn("+-", " ".join(marked))

    def test_an_unconverged_run_says_what_is_missing(self):
        words = ["run", self.well, *QUICK]
        rough = [*words, *settings("method.energy_precision=0.5")]
        rounds = self.answer(*rough)["rounds"]
        early = self.answer(*rough, *settings(f"method.rounds={rounds - 2}"))
        self.assertRegex(early["missing"], r"least time.*times as long")
        fine = settings("method.energy_precision=0.001", f"method.rounds={2 * rounds}")
        self.assertRegex(self.call(*words, *fine).stdout, r"NO\n +missing +the energy's error is .* and not 0.1%")

    def test_a_sweep_carries_ranges_and_gives_bounds_no_error(self):
        words = [*QUICK, *settings("trap.period=2 um", "method.splitter=none", "method.rounds=16")]
        words += ["--vary", "trap.depth=0.1,1.5 mK"]
        self.call("sweep", self.well, *words, "--out", self.folder / "out")
        shallow, deep = rows(self.folder / "out")
        self.assertTrue(
            float(shallow["energy_uK_low"]) < float(shallow["energy_uK"]) < float(shallow["energy_uK_high"])
        )
        self.assertEqual((deep["log10_lifetime_s_error"], deep["log10_lifetime_s_high"]), ("", ""))
        self.assertIn("log10_lifetime_s:lower", deep["bounds"])
