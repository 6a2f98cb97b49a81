"""Sr and Yb, two lines at once, and lines given by hand."""

import math
import unittest

from program import BUILT, EXAMPLES, ProgramTest, settings

STRONTIUM = EXAMPLES / "strontium_tweezer.toml"
YTTERBIUM = EXAMPLES / "ytterbium_tweezer.toml"
BY_HAND = """
atom = { species = "custom-line", f = 0, mass = "88 u", wavelength = "461 nm", linewidth = "30.5 MHz" }
trap.kind = "none"
cooling = { kind = "axis", detuning = "-0.5 Gamma", saturation = 0.05 }
method = { axes = "z", energy_precision = 0.05 }
"""
SIDEBAND = """
atom = { species = "Sr88", line = "689 nm" }
trap = { kind = "ideal", period = "500 nm", depth = "50 uK", excited_depth = "50 uK" }
cooling = { kind = "beams", detuning = "-93 kHz", saturation = 100, beams = [{ direction = "z", polarization = "x" }] }
method.axes = "z"
"""


@unittest.skipUnless({"Sr88", "Yb174"} & set(BUILT), "the program has no line from F = 0")
class NarrowLines(ProgramTest):
    def test_a_line_from_no_spin_has_the_doppler_temperature(self):
        found = self.answer("run", self.write(BY_HAND))["temperature_uK"]
        doppler = 0.35 * 1464 * (1 + 0.1 / 2)  # (1 + 2/5) hbar Gamma / 4, broadened by both beams
        self.assertAlmostEqual(found["value"], doppler, delta=4 * found["error"])

    def test_a_line_by_hand_takes_real_traps(self):
        by_hand = self.write(BY_HAND)
        for trap in (["trap.kind=lattice"], ["trap.kind=tweezer", "trap.waist=1 um"]):
            changes = settings(*trap, "trap.wavelength=813 nm", "trap.depth=5 mK")
            found = self.answer("check", by_hand, *changes)
            self.assert_near(found["depth_uK"], 5000, 1e-6)
            self.assertIn("give trap.excited_polarizability", " ".join(found["warnings"]))
        known = settings("atom.polarizability=286 au", "trap.excited_polarizability.scalar=143 au")
        found = self.answer("check", by_hand, *changes, *known)
        self.assert_near(found["site_detuning_MHz"], found["detuning_MHz"] - found["depth_MHz"] / 2, 1e-6)
        self.assertNotIn("polarizability", " ".join(found["warnings"]))

    def test_a_broad_line_from_no_spin_is_classical(self):
        changes = settings("trap.kind=lattice", "trap.wavelength=532 nm", "trap.depth=1 mK", "method.axes=xyz")
        self.assertEqual(self.answer("check", self.write(BY_HAND), *changes)["motion"], "semiclassical")

    def test_one_axis_gets_the_exact_solver(self):
        found = self.answer("run", self.write(SIDEBAND))  # QuTiP's figures, from benchmarks/narrow_line_qutip.py
        self.assert_near(found["energy_uK"]["value"], 2.4189, 0.003)
        self.assert_near(found["scattering_rate_per_s"]["value"], 3272.6, 0.003)

    def test_the_exact_solver_has_the_sideband_limit(self):
        # n = (1 + 4 alpha) (Gamma / 4 omega)^2 with alpha = 2/5, to order eta^2 and (Gamma / omega)^2. The well must be so
        # wide that its second gap differs from the first by less than Gamma, or level 2 is cooled slowly.
        deep = ["trap.depth=4 mK", "trap.excited_depth=4 mK", "trap.period=700 nm", "cooling.saturation=0.01"]
        facts = self.answer("check", self.write(SIDEBAND), *settings(*deep))
        recoil = 6.62607e-34 / (8 * 87.9056 * 1.66054e-27 * 700e-9**2) / 1e3
        omega = facts["trap_frequency_kHz"][2] - recoil  # the lowest gap of a sin^2 well
        found = self.answer("run", self.write(SIDEBAND), *settings(*deep, f"cooling.detuning={-omega} kHz"))
        self.assert_near(found["mean_quanta"], 2.6 * (1e3 * facts["linewidth_MHz"] / (4 * omega)) ** 2, 0.02)

    def test_check_gives_each_sublevels_shift(self):
        changes = settings("trap.wavelength=1035.73 nm", "trap.depth=50 uK")
        shifts = self.answer("check", YTTERBIUM, *changes)["sublevel_shifts_MHz"]
        self.assertAlmostEqual(shifts[2], 0, delta=0.02)
        self.assertAlmostEqual(shifts[0], shifts[1])
        self.assertLess(shifts[0], -0.05)

    def test_an_image_on_two_lines(self):
        small = ["trap.depth=150 uK", "cooling.detuning=-0.65 MHz", "method.precision=0.3", "atom.repumped=false"]
        found = self.answer("run", STRONTIUM, *settings(*small, "method.energy_precision=0.05"))
        self.assertEqual((found["motion"], found["converged"]), ("rate-equations", True))
        rate = found["scattering_rate_per_s"]["value"]
        self.assertGreater(found["leak_rate_per_s"]["value"], rate * 0.177 * 5.3e3 / 1.9e8)
        hops = sum(10 ** -axis["value"] for axis in found["axis_log10_lifetime_s"])
        whole = hops + found["leak_rate_per_s"]["value"]
        self.assertAlmostEqual(found["log10_lifetime_s"]["value"], -math.log10(whole), delta=0.01)
        # The atom scatters no blue light while it is in the narrow line's upper level.
        ground = 1 - found["cooling_rate_per_s"]["value"] * 21.28e-6
        facts = self.answer("check", STRONTIUM, *settings(*small))
        gaps = [(facts["imaging_detuning_MHz"] - shift) / 30.24 for shift in facts["imaging_sublevel_shifts_MHz"][1:]]
        # Two beams drive two sublevels equally. A warm atom sees them less shifted, by up to 0.03 Gamma.
        ends = [ground * 1.9e8 * sum(0.001 / (1 + 4 * (gap - less) ** 2) for gap in gaps) for less in (0, 0.03)]
        reach = 4 * found["scattering_rate_per_s"]["error"]
        self.assertTrue(min(ends) - reach < rate < max(ends) + reach, (rate, ends))

    def test_refusals_name_the_key(self):
        for file, changes, words in (
            (YTTERBIUM, ["atom.line="], ["atom.species", "two lines"]),
            (YTTERBIUM, ["atom.levels=hyperfine"], ["atom.levels", "closed lines"]),
            (YTTERBIUM, ["trap.wavelength=1064 nm"], ["trap", "excited sublevel's well"]),
            (YTTERBIUM, ["method.splitter=hmcme"], ["method.splitter", "levels"]),
            (YTTERBIUM, ["repumper.detuning=0 MHz"], ["repumper", "atom.repumped"]),
            (STRONTIUM, ["atom.line=broad"], ["atom.line", "imaging_light"]),
            (STRONTIUM, ["method.motion=semiclassical"], ["method.motion", "two lines"]),
            (STRONTIUM, ["imaging_light.beams[0].polarization=x"], ["imaging_light.beams[0].polarization", "right"]),
            (STRONTIUM, ["start.temperature=1 uK"], ["imaging_light", "sequence"]),
        ):
            with self.subTest(changes):
                self.refuses(["check", file, *settings("trap.depth=50 uK", *changes)], *words)

    def test_rough_figures_need_a_named_model(self):
        words = [
            "run",
            STRONTIUM,
            *settings("trap.depth=150 uK", "cooling.detuning=-0.65 MHz", "method.lifetime=false", "imaging="),
        ]
        named = self.answer(*words, *settings("method.energy_precision=0.1"))["energy_uK"]
        self.assertLess(named["low"], 0.7 * named["value"])
        found = self.answer(*words, *settings("method.energy_precision=0.1", "method.motion=auto"))
        self.assertIsNone(found["energy_uK"]["value"])
        self.assertIn("No model is good to 30%", found["warnings"][0])

    def test_the_wave_packet_warns_of_a_narrow_line(self):
        found = self.answer("check", YTTERBIUM, *settings("method.motion=wave-packet"))
        self.assertIn("unfit for so narrow a line", " ".join(found["warnings"]))
