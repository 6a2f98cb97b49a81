"""Photon counts of drawn sequences, beside the optical Bloch equations. MOLASSES_DRAWS sets their number."""

import cmath
import math
import os
import random
import unittest

from program import BUILT, ProgramTest
from test_rewritten_sequences import scenario_text

DRAWS = min(int(os.environ.get("MOLASSES_DRAWS", "4")), 40)
MODELS = ["auto", "semiclassical", "wave-packet", "mean-force"]
GAMMA = 2 * math.pi * 1e6  # per second. All else here is in units of it.


def draw_stages(dice):
    """Each has two beams' detunings at its two ends, their Rabi frequencies, and perhaps the first one's chop."""
    stages = []
    for kind in dice.sample(["chirp", "chop", "dark", "pulse", "two beams", "long"], 4):
        detuning = dice.uniform(-6, 6)
        stage = {"time": dice.uniform(3, 30), "ends": [(detuning, detuning)] * 2, "rabi": [dice.uniform(0.3, 4), 0]}
        if kind == "chirp":
            stage["ends"] = [(-dice.uniform(3, 20), dice.uniform(3, 20))] * 2
        elif kind == "chop":
            stage["chop"] = (dice.uniform(0.5, 10), dice.uniform(0.2, 0.8), dice.uniform(0, 2 * math.pi))
        elif kind == "dark":
            stage |= {"time": dice.uniform(0.3, 20), "rabi": [0, 0]}
        elif kind == "pulse":
            stage |= {"time": dice.uniform(0.1, 1), "rabi": [dice.uniform(3, 15), 0]}
        elif kind == "two beams":
            stage["ends"][1] = (detuning + dice.uniform(-1, 1), detuning + dice.uniform(-1, 1))
            stage["rabi"][1] = dice.uniform(0.3, 3)
        else:
            stage |= {"time": dice.uniform(200, 300), "rabi": [dice.uniform(0.1, 0.5), 0]}
        stages.append(stage)
    return stages


def bloch_photons(stages):
    """By the midpoint rule, in the frame of the first beam. The last two numbers are the photons and the beat's phase."""

    def slope(state, stage, share, time):
        excited, coherence, _, beat = state
        first, second = (a + share * (b - a) for a, b in stage["ends"])
        period, duty, phase = stage.get("chop", (1, 1, 0))
        on = (time / period - phase / (2 * math.pi)) % 1 < duty
        rabi = stage["rabi"][0] * on + stage["rabi"][1] * cmath.exp(-1j * beat)
        return (
            -excited + (rabi.conjugate() * coherence).imag,
            (1j * first - 0.5) * coherence + 0.5j * rabi * (1 - 2 * excited),
            excited,
            second - first,
        )

    state, begins = (0.0, 0j, 0.0, 0.0), 0.0
    for stage in stages:
        steps = math.ceil(stage["time"] / (0.02 if stage["time"] > 100 else 0.001))
        dt = stage["time"] / steps
        for n in range(steps):
            now = (stage, (n + 0.5) / steps, begins + (n + 0.5) * dt)
            middle = [x + dt / 2 * dx for x, dx in zip(state, slope(state, *now), strict=True)]
            state = [x + dt * dx for x, dx in zip(state, slope(middle, *now), strict=True)]
        begins += stage["time"]
    return state[2]


def as_written(stage):
    written = {"duration": f"{stage['time'] / GAMMA} s", "set": {}, "ramp": {}}
    for n, ((first, last), rabi) in enumerate(zip(stage["ends"], stage["rabi"], strict=True)):
        beam = f"cooling.beams[{n}]"
        written["set"] |= {f"{beam}.detuning": f"{first} Gamma", f"{beam}.saturation": 2 * rabi**2}
        written["ramp"] |= {f"{beam}.detuning": f"{last} Gamma"} if last != first else {}
    if "chop" in stage:
        period, duty, phase = stage["chop"]
        chop = {"frequency": f"{GAMMA / period} Hz", "duty": duty, "phase": f"{phase} rad"}
        written["set"]["cooling.beams[0].chop"] = chop
    return {key: part for key, part in written.items() if part}


@unittest.skipUnless("custom-line" in BUILT, "needs custom-line")
class BlochSequences(ProgramTest):
    def test_photon_counts_are_those_of_the_bloch_equations(self):
        """The atom is heavy, and moves only across the beams. Every other one is in a well that quantum motion takes."""
        beam = {"direction": "z", "polarization": "y", "detuning": "0 Gamma", "saturation": 0}
        for number in range(DRAWS):
            stages = draw_stages(random.Random(number))
            model = MODELS[number // 2 % 4] if number % 2 else "quantum"
            scenario = {
                "atom": {"species": "custom-line", "f": 0, "mass": "900 u", "wavelength": "2 um", "linewidth": "1 MHz"},
                "trap": {"kind": "ideal", "depth": "20 uK", "excited_depth": "20 uK", "period": "200 nm"},
                "cooling": {"kind": "beams", "beams": [beam, beam]},
                "start": {"mean_quanta": 0},
                "method": {"motion": model, "axes": "x", "energy_precision": 0.005, "precision": 10, "rounds": 2},
                "stage": [as_written(stage) for stage in stages],
            }
            photons = self.answer("run", self.write(scenario_text(scenario)))["photons"]
            expected = bloch_photons(stages)
            with self.subTest(number=number, model=model):
                self.assertLess(photons["error"], 0.03 * expected)
                self.assertAlmostEqual(photons["value"], expected, delta=max(0.02 * expected, 3 * photons["error"]))
