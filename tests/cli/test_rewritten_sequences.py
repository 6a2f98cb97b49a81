"""A sequence's answer does not depend on how it is written. MOLASSES_DRAWS sets the number of sequences."""

import copy
import json
import math
import os
import random
import unittest

from program import SPECIES, ProgramTest

DRAWS = int(os.environ.get("MOLASSES_DRAWS", "12"))
BRIEF_BEFORE_FLIGHT = 139  # the draw in which a wave packet meets 1 ns with no trap, and then a flight
MODELS = ["semiclassical", "quantum", "wave-packet", "mean-force"]
HOLD, RAMP, CHOP = 0, 2, 1  # the places of these stages
PERIOD = 1.0  # of the chop, in us


def us(time):
    return f"{time:.9f} us"


def draw(dice, model):
    """Rb87 in a shallow well and a slanted field: a hold, a chop, a ramp, perhaps a flight, and a last hold."""
    depth = dice.uniform(100, 300)
    detuning = dice.uniform(-6, -2)
    chopped = "trap" if model != "wave-packet" and dice.random() < 0.4 else "cooling"
    frequency = (5 if chopped == "trap" else 1) / PERIOD
    stages = [
        {"duration": us(dice.randint(2, 6) * PERIOD)},
        {
            "duration": us(3 * PERIOD),
            "set": {f"{chopped}.chop": {"frequency": f"{frequency} MHz", "duty": dice.uniform(0.3, 0.7)}},
        },
        {
            "duration": us(dice.uniform(1, 3)),
            "set": {"trap.depth": f"{depth} uK", "cooling.detuning": f"{detuning} Gamma"},
            "ramp": {"trap.depth": f"{depth * dice.uniform(0.5, 1.5)} uK", "cooling.detuning": f"{detuning - 2} Gamma"},
        },
        {"duration": us(dice.uniform(0.1, 1.5)), "light": False, "trap": dice.random() < 0.5},
        {"duration": us(dice.uniform(0.5, 2))},
    ]
    slant = dice.uniform(0.5, 1.2)
    beam = {"direction": [math.cos(slant), 0, math.sin(slant)], "polarization": [0, 1, 0]}
    return {
        "atom": {"species": "Rb87"},
        "trap": {
            "kind": "ideal",
            "depth": f"{depth} uK",
            "excited_depth": f"{depth * dice.uniform(-1, 1)} uK",
            "period": "400 nm",
        },
        "field": {"magnetic": [f"{dice.uniform(-0.2, 0.2)} G" for _ in range(3)]},
        "cooling": {
            "kind": "beams",
            "detuning": f"{detuning} Gamma",
            "saturation": dice.uniform(1, 4),
            "beams": [beam | {"retro": {"quarter_wave_plate": True}}],
        },
        "start": {"temperature": f"{dice.uniform(8, 25)} uK"},
        "method": {
            "motion": model,
            "axes": dice.choice(["z", "z", "z", "xz"]) if model == "quantum" else "xyz",
            "replicas": 32,
            "walkers": 6 if model == "quantum" else 64,
            "rounds": 1,
            "seed": dice.randrange(10**9),
        },
        "stage": stages,
    }


def length_of(stage):
    return float(stage["duration"].split()[0])


def cut_in_two(scenario, dice):
    place = dice.choice([HOLD, CHOP, 3, 4])
    stage, share = scenario["stage"][place], dice.uniform(0.05, 0.95)
    scenario["stage"][place : place + 1] = [stage | {"duration": us(x * length_of(stage))} for x in (share, 1 - share)]


def add_a_nanosecond(scenario, dice):
    """The chop keeps the sequence's time, so the first hold gives that nanosecond up."""
    place = dice.randint(1, 5)
    scenario["stage"].insert(place, {"duration": "1 ns", "trap": dice.random() < 0.5, "light": dice.random() < 0.5})
    if place == CHOP:
        scenario["stage"][HOLD]["duration"] = us(length_of(scenario["stage"][HOLD]) - 0.001)


def write_the_chop_as_stages(scenario, _dice):
    stage = scenario["stage"][CHOP]
    ((key, chop),) = stage["set"].items()
    period = 1 / float(chop["frequency"].split()[0])
    off = {"trap": False} if key == "trap.chop" else {"light": False}
    turns = [{"duration": us(chop["duty"] * period)}, {"duration": us((1 - chop["duty"]) * period)} | off]
    scenario["stage"][CHOP] = {"repeat": round(length_of(stage) / period), "stage": turns}


def write_the_ramp_as_holds(scenario, _dice):
    stage, count = scenario["stage"][RAMP], 40

    def value(key, share):
        (first, unit), (last, _) = stage["set"][key].split(), stage["ramp"][key].split()
        return f"{float(first) + share * (float(last) - float(first))} {unit}"

    scenario["stage"][RAMP : RAMP + 1] = [
        {"duration": us(length_of(stage) / count), "set": {key: value(key, (n + 0.5) / count) for key in stage["ramp"]}}
        for n in range(count)
    ]


def turn_it_all(scenario, dice):
    axis, angle = [dice.gauss(0, 1) for _ in range(3)], dice.uniform(0.3, 3)
    n = [x / math.hypot(*axis) for x in axis]

    def turned(v):  # by Rodrigues' formula
        along = sum(a * b for a, b in zip(n, v, strict=True)) * (1 - math.cos(angle))
        across = [n[(i + 1) % 3] * v[(i + 2) % 3] - n[(i + 2) % 3] * v[(i + 1) % 3] for i in range(3)]
        return [v[i] * math.cos(angle) + across[i] * math.sin(angle) + n[i] * along for i in range(3)]

    scenario["trap"]["turn"] = {"axis": axis, "angle": f"{angle} rad"}
    beam = scenario["cooling"]["beams"][0]
    beam |= {key: turned(beam[key]) for key in ("direction", "polarization")}
    field = [float(part.split()[0]) for part in scenario["field"]["magnetic"]]
    scenario["field"]["magnetic"] = [f"{part} G" for part in turned(field)]


def add_faint_noise(scenario, _dice):
    scenario["environment"] = {"intensity_noise": "-200 dB/Hz"}


REWRITINGS = [
    cut_in_two,
    add_a_nanosecond,
    write_the_chop_as_stages,
    write_the_ramp_as_holds,
    turn_it_all,
    add_faint_noise,
]


def as_toml(value):
    if isinstance(value, dict):
        return "{ " + ", ".join(f'"{key}" = {as_toml(part)}' for key, part in value.items()) + " }"
    return "[" + ", ".join(map(as_toml, value)) + "]" if isinstance(value, list) else json.dumps(value)


def scenario_text(scenario):
    return "".join(f"{key} = {as_toml(table)}\n" for key, table in scenario.items())


@unittest.skipUnless("Rb87" in SPECIES, "needs Rb87")
class RewrittenSequences(ProgramTest):
    def figures(self, scenario):
        found = self.answer("run", self.write(scenario_text(scenario)))
        each = {f"kinetic energy {n}": energy for n, energy in enumerate(found["kinetic_energy_uK"])}
        if scenario["stage"][-1].get("trap", True):
            each["energy"] = found["energy_uK"]
        return each | {"photons": found["photons"], "survival": found["survival"]}

    def test_each_rewriting_leaves_the_answer_in_every_model(self):
        for number in sorted({*range(DRAWS), BRIEF_BEFORE_FLIGHT}):
            dice = random.Random(number)
            model = MODELS[(number + number // 12) % len(MODELS)]
            rewrite = REWRITINGS[number % len(REWRITINGS)]
            first = draw(dice, model)
            second = copy.deepcopy(first)
            second["method"]["seed"] += 1
            rewrite(second, dice)
            plain, rewritten = self.figures(first), self.figures(second)
            for name, ours in rewritten.items():
                # Student's t with 60 degrees of freedom passes 4.7 once in 60,000 times, and 300 draws make 1800 tests.
                error = math.hypot(ours["error"] or 0, plain[name]["error"] or 0)
                with self.subTest(number=number, model=model, rewriting=rewrite.__name__, figure=name):
                    self.assertAlmostEqual(ours["value"], plain[name]["value"], delta=4.7 * error + 1e-9)
