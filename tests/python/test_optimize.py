"""The optimizer on formulas whose best point is known, and then through the program."""

import json
import math
import os
import signal
import subprocess
import sys
import unittest
from unittest import mock

import molasses
from formula import ONE_WELL, Formula, SearchTest, number
from molasses._optimize import FIRST_ROUNDS, find_optimum
from program import PATIENCE, PROGRAM, ProgramTest

MPIEXEC = os.environ.get("MOLASSES_MPIEXEC", "")
VARY = {"cooling.detuning": "-12:-2 Gamma", "cooling.intensity": "1:100:log mW/cm^2"}


def lifetime_at(detuning, intensity):
    """It falls by a factor of 2 at 2 Gamma from its top, and at a factor of 2 in the intensity."""
    return 3 - math.log10(2) * (((detuning + 5) / 2) ** 2 + math.log2(intensity / 5) ** 2)


def hill(scenario):
    detuning, intensity = (number(scenario["cooling"][key]) for key in ("detuning", "intensity"))
    return {"log10_lifetime_s": lifetime_at(detuning, intensity), "scattering_rate_per_s": 1e4 * intensity}


class OnFormulas(SearchTest):
    def optimize(self, engine, vary=VARY, goal="lifetime", require=(), folder=None, points=None, **changes):
        scenario, common = self.common(engine, changes, folder, points)
        return find_optimum(scenario, vary, goal=goal, require=require, tolerance=None, **common)

    def test_the_top_and_the_drifts_of_a_hill(self):
        engine = Formula(hill)
        best = self.optimize(engine)
        true = lifetime_at(*best.values.values())
        self.assertGreater(true, 3 - 0.1)  # the error of one run
        value, error = best.figures["log10_lifetime_s"]
        self.assertAlmostEqual(value, true, delta=3.5 * error)
        detuning, intensity = best.values.values()
        edges = [(edge, intensity) for edge in best.drift["cooling.detuning"]]
        for edge in edges + [(detuning, edge) for edge in best.drift["cooling.intensity"]]:
            self.assertAlmostEqual(true - lifetime_at(*edge), math.log10(2), delta=0.2)  # twice that error

        methods = [scenario["method"] for scenario in engine.scenarios]
        self.assertEqual(len({method["seed"] for method in methods}), len(methods))
        self.assertEqual([(m["precision"], "rounds" in m) for m in methods[-3:]], [(0.1, False)] * 3)
        self.assertEqual((methods[0]["precision"], methods[0]["rounds"]), (0.3, FIRST_ROUNDS))

    def test_the_quick_model_searches_and_the_best_one_confirms(self):
        def two_models(scenario):
            figures = hill(scenario)
            return figures | {
                "log10_lifetime_s": figures["log10_lifetime_s"] + (scenario["method"]["motion"] == "auto")
            }

        engine = Formula(two_models)
        best = self.optimize(engine, points=12, method={"motion": "auto"})
        motions = [scenario["method"]["motion"] for scenario in engine.scenarios]
        self.assertEqual((set(motions[:-1]), motions[-1]), ({"semiclassical"}, "auto"))
        value, error = best.figures["log10_lifetime_s"]
        self.assertAlmostEqual(value, lifetime_at(*best.values.values()) + 1, delta=3.5 * error)

    def test_a_bound_is_marked_and_has_no_error(self):
        def bounded(scenario):
            return hill(scenario) | {"lifetime_is_lower_bound": True, "bounds": {"log10_lifetime_s": "lower"}}

        best = self.optimize(Formula(bounded), points=8)
        self.assertEqual((best.bounds, best.figures["log10_lifetime_s"].error), ({"log10_lifetime_s": "lower"}, 0))
        self.assertRegex(repr(best), r"log10_lifetime_s +[\d.]+, a lower bound")

    def test_a_constraint_moves_the_best_point_to_its_edge(self):
        best = self.optimize(Formula(hill), require=["scattering_rate_per_s >= 2e5"])
        self.assertTrue(best.meets_constraints)
        self.assertTrue(20 <= best.values["cooling.intensity"] < 23, best)
        self.assertAlmostEqual(best.drift["cooling.intensity"][0], 20, delta=1)

    def test_a_constraint_that_cannot_be_met(self):
        best = self.optimize(Formula(hill), require=["scattering_rate_per_s >= 2e6"], points=10)
        self.assertFalse(best.meets_constraints)
        self.assertIn("does NOT hold", best.warnings[0])

    def test_six_parameters(self):
        centres = {"cooling.detuning": -5, "cooling.intensity": 7, "cooling.phase": 0.3, "trap.depth": 250}
        centres |= {"trap.period": 600, "field.magnetic[2]": -0.2}
        bounds = ["-9:-3 Gamma", "4:12 mW/cm^2", "0:1", "100:500 uK", "400:700 nm", "-1:1 G"]

        def bowl(scenario):
            cooling, trap = scenario["cooling"], scenario["trap"]
            given = [cooling["detuning"], cooling["intensity"], cooling["phase"], trap["depth"], trap["period"]]
            return {"energy_uK": energy([*map(number, given), number(scenario["field"]["magnetic"][2])])}

        def energy(values):
            widths = (6, 8, 1, 400, 300, 2)
            return 10 * math.exp(sum(3 * ((x - c) / w) ** 2 for x, c, w in zip(values, centres.values(), widths)))

        best = self.optimize(Formula(bowl), dict(zip(centres, bounds)), "temperature")
        self.assertLess(energy(best.values.values()), 10.5)  # where a point taken at random has 50

    def test_a_slow_point_is_cut_off_if_it_is_poor_and_goes_on_if_not(self):
        def slow(scenario):
            needed = 10 if number(scenario["cooling"]["detuning"]) < -6 else 3 * FIRST_ROUNDS
            needed = 10**6 if number(scenario["cooling"]["intensity"]) > 50 else needed
            rounds = min(scenario["method"].get("rounds", needed), needed)
            return hill(scenario) | {"rounds": rounds, "settled": rounds == needed, "converged": rounds == needed}

        best = self.optimize(Formula(slow))
        self.assertGreater(lifetime_at(*best.values.values()), 3 - 0.1)
        runs = best.to_pandas()
        self.assertLessEqual(runs[runs["cooling.intensity"] > 50]["rounds"].max(), 4 * FIRST_ROUNDS)

    def test_a_search_on_a_plateau_between_cliffs_ends_early(self):
        def mesa(scenario):
            is_on_top = -10 < number(scenario["cooling"]["detuning"]) < -4
            return hill(scenario) | {"log10_lifetime_s": 3.0 if is_on_top else -1.0}

        best = self.optimize(Formula(mesa), points=60)
        self.assertTrue(-10 < best.values["cooling.detuning"] < -4)
        self.assertLess((best.to_pandas()["stage"] == "search").sum(), 30)

    def test_runs_that_never_converge_but_have_their_answer_do_not_grow(self):
        def endless(scenario):
            return hill(scenario) | {"rounds": scenario["method"]["rounds"], "converged": False}

        runs = self.optimize(Formula(endless), points=12).to_pandas()
        self.assertEqual(runs[runs["stage"] == "search"]["rounds"].max(), FIRST_ROUNDS)

    def test_an_interrupted_search_ends_as_it_would_have(self):
        whole = self.optimize(Formula(hill), points=11)
        with self.assertRaises(KeyboardInterrupt):
            self.optimize(Formula(hill, most_runs=10), folder=self.folder, points=11)
        journal = self.folder / "runs.jsonl"
        journal.write_bytes(journal.read_bytes()[:-20])  # as a crash leaves it
        rest = Formula(hill)
        self.assertEqual(self.optimize(rest, folder=self.folder, points=11).to_dict(), whole.to_dict())
        self.assertEqual(len(rest.scenarios), len(whole.to_pandas()) - 9)
        again = self.optimize(Formula(hill, most_runs=0), folder=self.folder, points=11, title="Another")
        self.assertEqual(again.to_dict(), whole.to_dict())

        kept = journal.read_bytes()
        with self.assertRaisesRegex(ValueError, "differs in scenario.trap.depth"):
            self.optimize(rest, folder=self.folder, trap={"depth": "160 uK"})
        self.assertEqual(journal.read_bytes(), kept)

    def test_bad_input_is_refused_before_any_run(self):
        for expected, options in {
            "trap.dept: unknown key": {"vary": {"trap.dept": "1:2 mK"}},
            "trap.depth: .*unit": {"vary": {"trap.depth": (100, 200)}},
            "write its bounds": {"vary": {"trap.depth": "1:2:5 mK"}},
            "one side of 0": {"vary": {"cooling.detuning": (-1, 1, "log MHz")}},
            "given twice": {"vary": {"trap.depth": "1:2 mK", "Trap.Depth": "1:2 mK"}},
            "1 to 6 keys": {"vary": {f"key{n}": "1:2" for n in range(7)}},
            "cannot be optimized": {"vary": {"method.precision": "0.1:0.2"}},
            "not one of": {"goal": "happiness"},
            r"needs a table \[imaging\]": {"goal": "imaging-error", "imaging": None},
            'no figure "photons"': {"require": ["photons >= 100"]},
            "bare number": {"require": ["exposure_ms < 1 s"]},
        }.items():
            with self.subTest(expected), self.assertRaisesRegex(ValueError, expected):
                self.optimize(Formula(hill, most_runs=0), **options)


class ThroughTheProgram(ProgramTest):
    def setUp(self):
        super().setUp()
        patch = mock.patch.dict(os.environ, MOLASSES_PYTHON=sys.executable, PYTHONPATH="")
        patch.start()
        self.addCleanup(patch.stop)
        self.out = self.folder / "out"
        self.words = ["optimize", self.well, "--vary", "cooling.detuning=-2:-5 Gamma", "--goal", "temperature"]
        self.words += ["--points", "6", "--threads", "1", "--out", self.out, "--json"]

    def stop_part_way(self):
        child = self.start(*self.words)
        journal = self.out / "runs.jsonl"
        self.wait_until(lambda: journal.exists() and journal.stat().st_size > 0)
        child.send_signal(signal.SIGSTOP)
        self.refuses(self.words, "another run is using this folder")
        child.send_signal(signal.SIGTERM)
        child.send_signal(signal.SIGCONT)
        self.assertEqual(child.wait(PATIENCE), -signal.SIGTERM)
        return journal.read_bytes()

    def test_it_goes_on_from_a_signal_to_the_result_of_the_function(self):
        begun = self.stop_part_way()
        found = json.loads(self.call(*self.words).stdout)
        self.assertTrue((self.out / "runs.jsonl").read_bytes().startswith(begun))
        best = molasses.optimize(
            self.well, vary={"cooling.detuning": (-5, -2, "Gamma")}, goal="temperature", points=6, progress=False
        )
        self.assertEqual((found["settings"], found["runs"]), (best.settings, len(best.to_pandas())))
        self.assertEqual(found["figures"]["energy_uK"], best.figures["energy_uK"].to_dict())
        self.assertLess(best.values["cooling.detuning"], -4)  # the temperature goes as the light shift
        self.assertEqual(molasses.check(self.well, **best.settings).detuning_gamma, best.values["cooling.detuning"])

    @unittest.skipUnless(MPIEXEC, "the program has no MPI")
    def test_two_ranks_share_the_runs(self):
        allowances = {
            "OMPI_ALLOW_RUN_AS_ROOT": "1",
            "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
            "OMPI_MCA_btl": "self,vader",
        }
        allowances |= {"OMPI_MCA_rmaps_base_oversubscribe": "1", "OMPI_MCA_plm_rsh_agent": "false"}
        log = self.folder / "ranks"
        spy = self.write(
            f'#!/bin/sh\n[ "$1" = run ] && echo $OMPI_COMM_WORLD_RANK >>{log}\nexec {PROGRAM} "$@"\n', "spy"
        )
        spy.chmod(0o755)
        package = os.path.dirname(molasses.__path__[0])
        script = f"import sys; from molasses._commands import main; sys.exit(main(sys.argv[1:], {str(spy)!r}))"
        done = subprocess.run(
            [MPIEXEC, "-n", "2", sys.executable, "-c", script, *self.words],
            capture_output=True,
            text=True,
            timeout=PATIENCE,
            env=os.environ | allowances | {"PYTHONPATH": package},
            check=False,
        )
        self.assertEqual(done.returncode, 0, done.stderr)
        ranks = log.read_text().split()
        self.assertEqual((set(ranks), len(ranks)), ({"0", "1"}, json.loads(done.stdout)["runs"]))

    def test_refusals_have_their_status(self):
        self.refuses([*self.words, "--set", "trap.depth=1 MHz/s"], "well.toml: trap.depth")
        self.refuses(["optimize", self.folder / "none.toml", *self.words[2:]], "none.toml", "cannot be read")
        self.refuses(["fit", ONE_WELL, self.well, "--find", "trap.depth=1:2 mK", "--out", self.out], "no header")
        self.assertFalse(self.out.exists())
