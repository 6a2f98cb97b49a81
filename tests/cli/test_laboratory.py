"""A laboratory's own terms: powers, recoils, trap frequencies, and lattices on fewer than three axes."""

import math
import unittest

from program import EXAMPLES, SPECIES, ProgramTest, settings

PLANCK = 6.62607015e-34
BOLTZMANN = 1.380649e-23
MASS = 86.909180527 * 1.66053906660e-27
POLARIZABILITY = 687.3 * 1.64877727e-41  # at 1064 nm: Arora and Sahoo, Phys. Rev. A 86, 033416

LIGHT = """
atom.species = "Rb87"
method.motion = "semiclassical"
cooling = { kind = "axis", detuning = "-4 Gamma", detuning_from = "site", power = "0.5 mW", waist = "1 mm" }
"""
LATTICE = LIGHT + 'trap = { kind = "lattice", wavelength = "1064 nm", depth = "1000 Er" }'
TWEEZER = LIGHT + 'trap = { kind = "tweezer", wavelength = "850 nm", diameter = "2 um", radial_frequency = "100 kHz" }'
IN_THE_DARK = """
atom.species = "Rb87"
start.temperature = "2 uK"
stage = [{ duration = "100 us" }]
method = { motion = "mean-force", precision = 0.3, energy_precision = 0.02 }
[trap]
kind = "lattice"
axes = "xy"
wavelength = "1064 nm"
depth = "300 uK"
sheet = { wavelength = "1070 nm", waist = "2 um", depth = "300 uK" }
"""


def recoil_uK(wavelength):
    return 1e6 * (PLANCK / wavelength) ** 2 / (2 * MASS * BOLTZMANN)


@unittest.skipUnless("Rb87" in SPECIES, "the program has no Rb87")
class Laboratory(ProgramTest):
    def check(self, text, *changes):
        return self.answer("check", self.write(text), *settings(*changes))

    def turns_down(self, text, changes, *words):
        self.refuses(["check", self.write(text), *settings(*changes)], *words)

    def test_a_lattice_by_recoils_power_and_frequency(self):
        found = self.check(LATTICE, "trap.x.power=18 W", "trap.x.waist=100 um", "trap.z.frequency=2π×200 kHz")
        intensity = 2 * 18 / (math.pi * 100e-6**2)
        shift = POLARIZABILITY * 4 * intensity / (2 * 8.8541878e-12 * 299792458)
        self.assert_near(found["axis_depth_uK"][0], 1e6 * shift / BOLTZMANN, 0.005)
        self.assert_near(found["axis_depth_uK"][1], 1000 * recoil_uK(1064e-9), 1e-6)
        self.assert_near(found["axis_depth_Er_photon"][1], 1000, 1e-9)
        self.assert_near(found["trap_frequency_kHz"][2], 200, 1e-4)
        self.assert_near(found["trap_intensity_W_per_cm2"][0], 1e-4 * intensity, 1e-9)
        self.assert_near(found["beam_power_W"][0], 18, 1e-9)
        self.assert_near(found["depth_MHz"], found["depth_uK"] * 1e-12 * BOLTZMANN / PLANCK, 1e-6)

    def test_what_check_echoes_gives_the_same_trap(self):
        first = self.check(LATTICE)
        for key, value in (
            ("intensity", f"{first['trap_intensity_W_per_cm2'][0]} W/cm^2"),
            ("frequency", f"{first['trap_frequency_kHz'][0]} kHz"),
        ):
            self.assert_near(
                self.check(LATTICE, "trap.depth=", f"trap.{key}={value}")["depth_uK"], first["depth_uK"], 1e-4
            )
        first = self.check(TWEEZER, "trap.waist_y=1.3 um")
        self.assert_near(first["trap_frequency_kHz"][0], 100, 1e-4)
        for key, value in (
            ("power", f"{first['trap_power_mW']} mW"),
            ("depth", f"{first['depth_Er']} Er"),
            ("axial_frequency", f"{first['trap_frequency_kHz'][2]} kHz"),
        ):
            again = self.check(TWEEZER, "trap.waist_y=1.3 um", "trap.radial_frequency=", f"trap.{key}={value}")
            self.assert_near(again["depth_uK"], first["depth_uK"], 1e-4)
        ideal = self.answer("check", self.well, *settings("trap.depth=", "trap.frequency=150 kHz"))
        self.assert_near(ideal["trap_frequency_kHz"][2], 150, 1e-4)
        self.assert_near(
            self.answer("check", self.well, "--set", "trap.depth=900 Er")["depth_uK"], 900 * recoil_uK(800e-9), 1e-6
        )

    def test_any_beam_takes_a_power_and_a_size(self):
        self.assert_near(self.check(LATTICE)["intensity_mW_per_cm2"][0], 2 * 0.5 / (math.pi * 0.1**2), 1e-9)
        beams = """
            atom = { species = "Rb87", levels = "hyperfine" }
            trap.kind = "none"
            repumper = { detuning = "0 MHz", power = "0.1 mW" }
            [cooling]
            kind = "beams"
            detuning = "-2 Gamma"
            power = "1 mW"
            diameter = "4 mm"
            beams = [{ direction = "z", polarization = "x" }, { direction = "-z", polarization = "y", power = "2 mW" }]
        """
        unit = 2 / (math.pi * 0.2**2)
        found = self.check(beams)
        self.assert_near(found["intensity_mW_per_cm2"][1], 2 * unit, 1e-9)
        self.assert_near(found["repumper_intensity_mW_per_cm2"][0], 0.1 * unit, 1e-9)
        oval = "cooling.beams[0].waist=[2 mm, 1 mm]"
        self.turns_down(beams, [oval], "repumper.power", "I = 2P / (pi w^2)")
        self.assert_near(self.check(beams, oval, "repumper.waist=1 mm")["intensity_mW_per_cm2"][0], 2 * unit, 1e-9)
        self.turns_down(LATTICE, ["cooling.power=", "cooling.saturation=1"], "cooling.waist", "no effect")
        self.turns_down(LATTICE, ["trap.waist=1 mm"], "trap.waist", "no effect")
        self.turns_down(LATTICE, ["cooling.diameter=2 mm"], "contradicts cooling.waist")

    def test_an_accordion(self):
        crossed = ["trap.z.full_angle=20 deg", "trap.depth=1000 Er_lattice"]
        period = 1064e-9 / (2 * math.sin(math.radians(10)))
        found = self.check(LATTICE, *crossed)
        self.assert_near(found["period_nm"][2], 1e9 * period, 1e-9)
        self.assert_near(found["axis_depth_uK"][2], 1000 * recoil_uK(2 * period), 1e-6)
        self.assert_near(found["axis_depth_uK"][0], 1000 * recoil_uK(1064e-9), 1e-6)
        self.assertEqual(found["period_nm"], self.check(LATTICE, "trap.z.half_angle=10 deg", crossed[1])["period_nm"])

    def test_what_is_ambiguous_is_refused_with_both_readings(self):
        self.turns_down(
            LATTICE, ["trap.z.full_angle=20 deg"], "trap.depth", "Er_photon for 97.3", "Er_lattice for 2.93"
        )
        self.turns_down(LATTICE, ["trap.z.angle=20 deg"], "trap.z.angle", "3.064 um", "1.555 um")
        self.turns_down(LATTICE, ["trap.z.full_angle=2"], "2 deg", "2 rad")
        self.turns_down(LATTICE, ["trap.z.wavelength=850 nm"], "trap.depth", "97.3", "152.")
        self.turns_down(TWEEZER, ["trap.frequency=20 kHz"], "radial_frequency for", "axial_frequency for")

    def test_stages_take_the_same_terms(self):
        stages = """
            start.temperature = "1 uK"
            [[stage]]
            duration = "0.1 us"
            ramp = { "trap.depth" = "2000 Er", "cooling.power" = "1 mW", "cooling.detuning" = "-2pi x 30 MHz" }
            [[stage]]
            duration = "0.1 us"
            set = { "trap.frequency" = "100 kHz", "cooling.saturation" = 1 }
            [[stage]]
            duration = "0.1 us"
            set = { "trap.depth" = "0 Er", "cooling.diameter" = "1 mm" }
        """
        found = self.answer("run", self.write(LATTICE + stages), "--set", "method.rounds=1")
        depths = found["curve_depth_uK"]
        self.assert_near(max(depths), 2000 * recoil_uK(1064e-9), 0.03)
        by_frequency = 1e6 * 2 * MASS * (100e3 * 532e-9) ** 2 / BOLTZMANN
        self.assertTrue(any(abs(depth / by_frequency - 1) < 1e-4 for depth in depths), depths)
        self.assertEqual(depths[-1], 0)

    def test_lattices_on_fewer_axes(self):
        found = self.answer("check", EXAMPLES / "light_sheet.toml")
        self.assert_near(found["beam_power_W"][2], 3, 1e-9)
        self.assertEqual(found["period_nm"][2], 0)
        pancake = self.check(LATTICE, "trap.axes=y", "trap.waist=[50 um, 100 um]")["trap_frequency_kHz"]
        depth = 1e-3 * recoil_uK(1064e-9) * BOLTZMANN
        self.assert_near(pancake[0], 1e-3 * math.sqrt(depth / MASS) / (math.pi * 50e-6), 1e-4)
        self.assert_near(pancake[2], pancake[0] / 2, 1e-4)
        self.turns_down(LATTICE, ["trap.axes=xy"], "trap.axes", "nothing holds the atom along z")
        self.turns_down(LATTICE, ["trap.axes=xy", "trap.z.depth=1 mK"], "trap.z", "no standing wave")
        self.turns_down(IN_THE_DARK, ["trap.axes="], "trap.sheet", "trap.axes")
        self.turns_down(IN_THE_DARK, ["trap.sheet.wavelength=532 nm"], "trap.sheet.wavelength", "red-detuned")

    def test_noise_heats_each_axis_of_a_lattice_with_a_sheet_alike(self):
        words = ["run", self.write(IN_THE_DARK), *settings("method.energy_precision=0.01")]
        found = self.answer(*words, *settings("environment.extra_heating=90 uK/ms"))
        start = self.answer(*words)
        for before, after in zip(start["axis_energy_uK"], found["axis_energy_uK"], strict=True):
            error = math.hypot(before["error"], after["error"])
            self.assertLess(error, 0.5)
            self.assertAlmostEqual(after["value"] - before["value"], 9, delta=4 * error)

    def test_an_atom_that_leaves_the_sheet_is_gone_and_has_not_hopped(self):
        changes = settings("trap.sheet.depth=20 uK", "environment.extra_heating=80 uK/ms", "stage[0].duration=300 us")
        found = self.answer("run", self.write(IN_THE_DARK), *changes)
        self.assertGreater(found["loss"]["value"], 0.05)
        self.assertGreater(found["share_gone"]["value"], 0.9 * found["loss"]["value"])
        self.assertLess(found["share_hopped"]["value"], 0.01 * found["loss"]["value"])
