"""The fit on formulas with hidden values, and its reading of tables."""

import math

import numpy as np
import pandas
from formula import Formula, SearchTest, number
from molasses._data import read_data
from molasses._fit import find_fit
from molasses._parameter import parameters_of
from molasses._unknown import changes_for
from scipy.stats import chi2

DETUNINGS = np.linspace(-7, -2, 8)
FIND = {"scale(cooling.intensity)": "0.5:1.5", "field.magnetic[2]": "0:1 G"}


def temperature(detuning, intensity, field):
    return 5 + 6 * intensity / abs(detuning) + 12 * field**2


def loss(detuning, intensity, field):
    return 1 - math.exp(-3000 * math.exp(-200 / temperature(detuning, intensity, field)))


def molasses_like(scenario):
    given = [scenario["cooling"]["detuning"], scenario["cooling"]["intensity"], scenario["field"]["magnetic"][2]]
    return {"temperature_uK": temperature(*map(number, given)), "share_lost": loss(*map(number, given))}


def temperatures(seed, shape=temperature, error=0.5):
    random = np.random.default_rng(seed)
    rows = [f"{d},{random.normal(shape(d, 8, 0.6), 0.5)}" + f",{error}" * bool(error) for d in DETUNINGS]
    return "\n".join(["detuning (Gamma),temperature (uK)" + ",error" * bool(error), *rows])


class OnFormulas(SearchTest):
    def fit(self, text, find=FIND, engine=None, folder=None, **changes):
        (table := self.folder / "data.csv").write_text(text, encoding="utf-8")
        scenario, common = self.common(engine or Formula(molasses_like), changes, folder)
        return find_fit(scenario, table, find, against=[], **common)

    def assert_finds(self, found):
        for (value, error), true in zip(found.values.values(), (0.8, 0.6)):
            self.assertAlmostEqual(value, true, delta=3.5 * error)

    def test_errors_and_correlations_beside_linear_least_squares(self):
        slopes = np.array([60 / abs(DETUNINGS), np.full(8, 24 * 0.6)]).T / 0.5
        exact = np.linalg.inv(slopes.T @ slopes)
        total = 0
        for seed in range(5):
            found = self.fit(temperatures(seed), method={"seed": seed})
            values, errors = np.array(list(found.values.values())).T
            # They count the simulation's noise too, so the exact ones are a floor, to the accuracy of the slopes.
            self.assertTrue(np.all(errors > 0.9 * np.sqrt(np.diag(exact))), found)
            self.assertAlmostEqual(found.correlations[0, 1], exact[0, 1] / np.sqrt(np.diag(exact).prod()), delta=0.05)
            self.assertTrue(found.fits)
            misses = (values - (0.8, 0.6)) / errors
            total += misses @ np.linalg.solve(found.correlations, misses)
        self.assertTrue(chi2.ppf(0.001, 10) < total < chi2.ppf(0.999, 10), total)

    def test_survival_in_shots_with_a_plot_and_a_folder(self):
        random = np.random.default_rng(1)
        rows = [f"{d};{random.binomial(500, 1 - loss(d, 8, 0.6)) / 5}%;500" for d in DETUNINGS]
        text = "\n".join(["Detuning [Gamma];Survival;Shots", *rows]).replace(".", ",")
        timed = {"imaging": {"exposure": "2 ms"}, "folder": self.folder / "out"}
        found = self.fit(text, **timed)
        self.assert_finds(found)
        self.assertEqual((self.folder / "out" / "fit.png").read_bytes()[1:4], b"PNG")
        self.assertEqual(self.fit(text, engine=Formula(molasses_like, most_runs=0), **timed).to_dict(), found.to_dict())
        with self.assertRaisesRegex(ValueError, "imaging.exposure"):
            self.fit(text)

    def test_a_factor_for_the_loss_in_the_images(self):
        """It leaves out the last detuning, where the formula's noise takes the loss past 1."""
        random = np.random.default_rng(2)
        kept = np.array([random.binomial(4000, 0.9 * (1 - loss(d, 8, 0.6))) / 4000 for d in DETUNINGS[:-1]])
        find = {"scale(cooling.intensity)": "0.5:1.5", "scale(survival)": "0.7:1"}
        changes = {"imaging": {"exposure": "2 ms"}, "field": {"magnetic": ["0 G", "0 G", "0.6 G"]}}
        changes["method"] = {"precision": 0.005}
        for name, shares in (("survival", kept), ("loss", 1 - kept)):
            rows = [f"{d},{share},4000" for d, share in zip(DETUNINGS, shares)]
            found = self.fit("\n".join([f"detuning (Gamma),{name},shots", *rows]), find, **changes)
            for (value, error), true in zip(found.values.values(), (0.8, 0.9)):
                self.assertLess(error, 0.02, found)
                self.assertAlmostEqual(value, true, delta=3.5 * error)
            self.assertTrue(found.fits)
        with self.assertRaisesRegex(ValueError, "does not measure"):
            self.fit(temperatures(1), find)

    def test_the_best_model_corrects_the_quick_one(self):
        def two_models(scenario):
            figures = molasses_like(scenario)
            factor = 1 if scenario["method"]["motion"] == "auto" else 1.25
            return figures | {"temperature_uK": factor * figures["temperature_uK"]}

        engine = Formula(two_models)
        self.assert_finds(self.fit(temperatures(1), engine=engine, method={"motion": "auto"}))
        self.assertEqual([scenario["method"]["motion"] for scenario in engine.scenarios].count("auto"), 3)

    def test_data_with_no_errors(self):
        found = self.fit(temperatures(1, error=None))
        self.assert_finds(found)
        self.assertIsNone(found.fits)
        self.assertAlmostEqual(found.to_pandas()["error"].mean(), 0.5, delta=3 * 0.5 / math.sqrt(2 * 6))

    def test_a_model_that_cannot_fit_says_so_first(self):
        found = self.fit(temperatures(1, lambda d, i, b: temperature(d, i, b) + 4 * math.cos(2 * d)))
        self.assertIs(found.fits, False)
        self.assertTrue(repr(found).startswith("warning: The model does NOT fit"))

    def test_a_sign_that_the_data_cannot_tell_and_a_key_with_no_effect(self):
        found = self.fit(temperatures(1), FIND | {"field.magnetic[2]": "-1:1 G"})
        self.assertIn("explained as well by", " ".join(found.warnings))
        self.assertGreater(found.values["field.magnetic[2]"].error, 0.5)
        found = self.fit(temperatures(1), FIND | {"trap.depth": "100:200 uK"})
        self.assertIn("do not determine trap.depth", " ".join(found.warnings))


class Unknowns(SearchTest):
    def test_scales_and_offsets_act_on_the_row_and_reach_the_beams(self):
        (table := self.folder / "data.csv").write_text("cooling.intensity (Isat),counts\n10,5\n")
        scenario = {"cooling": {"intensity": "1 Isat", "detuning": "-4 MHz", "beams": [{}, {"intensity": "3 Isat"}]}}
        find = {"scale(cooling.beams[*].intensity)": "0:9", "scale(cooling.intensity)": "0:9"}
        find["offset(cooling.detuning)"] = "-1:1 MHz"
        changes = changes_for(parameters_of(find), [3, 2, 0.5], read_data(table, [], scenario).scans, 0, scenario)
        self.assertEqual(list(changes.values()), ["20 Isat", "-3.5 MHz", "60 Isat", "9 Isat"])
        with self.assertRaisesRegex(ValueError, "unit of cooling.detuning"):
            changes_for(parameters_of({"offset(cooling.detuning)": "0:1 Gamma"}), [1], [], 0, scenario)


class Tables(SearchTest):
    def read(self, content, against=(), column=()):
        (table := self.folder / "data.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        scenario = {"trap": {"depth": "1 mK"}, "cooling": {"detuning": 1}, "repumper": {"detuning": 1}}
        return read_data(table, against, scenario, column)

    def test_forms_of_one_table(self):
        plain = "trap.depth (uK),survival,error\n150.5,0.5,0.02\n1200,0.975,0.01\n"
        for content in [
            plain,
            "\ufeff" + plain.replace("\n", "\r\n"),
            plain.replace(",", "\t").encode("utf-16"),
            plain.replace(",", ";").replace("0.", "0,"),
            "sep=;\nSurvival, run 7;;\n;;\nDepth [uK];Survival [%];Error\n150,5;50;2\n;;\n\n1.200;97,5;1\n",
            "Depth / µK;Survival\n150,5;0,50(2)\n1 200;0,975 ± 0,01\n".encode("cp1252"),
            'depth_uK,survival,survival_error\n"150,5","50%","2%"\n1200,"97,5%","1%"\n',
            "Run,Depth,Survival probability,σ,Date\n,uK,,,\n1,150.5,.5,2e-2,04.03.2026\n2,1200,9.75E-01,0.01,05.03.2026\n",
            "# depth (uK) survival error\n150.5  0.5 0.02\n# 300 0.1 0.1\n1200 0.975   0.01",
            "error,survival,depth (uK)\n0.02,0.5,150.5\n0.01,0.975,1200\n",
            plain + "300,NaN,\n",
        ]:
            with self.subTest(content):
                data = self.read(content)
                (scan,), (curve,) = data.scans, data.curves
                self.assertEqual((scan.key, scan.unit.replace("μ", "u")), ("trap.depth", "uK"))
                np.testing.assert_allclose(
                    [scan.values, curve.values, curve.errors], [[150.5, 1200], [0.5, 0.975], [0.02, 0.01]]
                )

    def test_units_and_the_column_that_is_scanned(self):
        data = self.read("Run,AOM (MHz),T (mK),err (uK)\n1,-5,0.02,1\n", ["AOM=cooling.detuning"])
        self.assertEqual((data.scans[0].key, data.scans[0].values[0]), ("cooling.detuning", -5))
        self.assertEqual((data.curves[0].values[0], data.curves[0].errors[0]), (20, 1))
        self.assertIn('not used: "Run"', data.warnings[0])

    def test_a_heading_counts_as_a_whole(self):
        for heading in ("Background counts", "log10 lifetime (s)", "Loss rate", "Room temperature (K)", "depth error"):
            with self.subTest(heading):
                data = self.read(f"depth (uK),Survival,{heading}\n100,0.5,0.4\n")
                self.assertEqual([(one.quantity.name, one.errors) for one in data.curves], [("survival", None)])
                self.assertIn(f'not used: "{heading}"', data.warnings[0])

    def test_spreads_and_relative_errors_become_errors_of_the_mean(self):
        for headings, cells in {
            "Counts,Counts relative error": "50,0.04",
            "Counts,rel. err. (%)": "50,4",
            "Counts,std,shots": "50,40,400",
            "Counts,Shots,Counts standard deviation": "50,400,40",
            "Counts,sd,std err,n": "50,40,2,400",
        }.items():
            with self.subTest(headings):
                self.assertAlmostEqual(self.read(f"depth (uK),{headings}\n100,{cells}\n").curves[0].errors[0], 2)
        (curve,) = self.read("depth (uK),survival,std,shots\n100,1,0,400\n50,0.5,0.5,400\n").curves
        self.assertEqual((curve.errors, list(curve.shots)), (None, [400, 400]))

    def test_what_pandas_makes_of_single_shots(self):
        shots = pandas.DataFrame({"depth (uK)": [100] * 4 + [200] * 4, "T (mK)": [1, 1, 3, 3, 5, 5, 9, 9]})
        for statistics in (["mean", "sem"], ["mean", "std", "count"], ["size", "mean", "std", "sem"]):
            with self.subTest(statistics):
                data = self.read(shots.groupby("depth (uK)").agg(statistics).to_csv())
                found = [data.scans[0].values, data.curves[0].values, data.curves[0].errors]
                np.testing.assert_allclose(found, [[100, 200], [2e3, 7e3], np.array([1e3, 2e3]) / math.sqrt(3)])

    def test_options_name_the_columns_of_a_log_and_their_units(self):
        log = (
            "#log\n#ID, Box x ; y, Knob, Fill chance, Error in Fill chance, Signal mean, Noise counts\n"
            "0,1 ; 2,150,90,2,1800,700\n1,1 ; 2,50,20,1,1800,700\n"
        )
        data = self.read(log, ["Knob (uK)=trap.depth"], ["Fill chance (%)=survival"])
        (scan,), (curve,) = data.scans, data.curves
        self.assertEqual((scan.key, scan.unit), ("trap.depth", "uK"))
        np.testing.assert_allclose([scan.values, curve.values, curve.errors], [[150, 50], [0.9, 0.2], [0.02, 0.01]])
        with self.assertRaisesRegex(ValueError, 'data.csv: Knob: the heading has no unit.*"Knob \\(mK\\)=trap.depth"'):
            self.read(log, ["Knob=trap.depth"])
        with self.assertRaisesRegex(ValueError, 'its unit is "mK", and the option says "uK"'):
            self.read("Knob (mK),counts\n1,2\n", ["Knob (uK)=trap.depth"])
        data = self.read("depth (uK),loss,survival,sd\n1,0.3,0.7,0.1\n", column=["loss=", "sd=error"])
        self.assertEqual((data.curves[0].values[0], data.curves[0].errors[0]), (0.7, 0.1))

    def test_what_has_two_readings_or_none_is_refused(self):
        for expected, content in {
            ':2: counts: "1,250" may have a decimal mark': "depth (uK);counts\n100;1,250\n",
            ":3: .*decimal mark": "depth (uK);counts\n100,5;12,5\n200;1.5\n",
            ":2: .*more cells": "depth (uK),survival\n100,0,95\n",
            ":2: .*per cent": "depth (uK),survival\n100,95\n",
            ":3: .*is not a number": "depth (uK),counts\n100,5\n#DIV/0!,6\n",
            ":2: .*no error above 0": "depth (uK),survival,error\n100,1,0\n",
            ":2: .*needs a unit": "depth (uK),temperature\n100,20\n",
            "cooling.detuning or repumper.detuning": "detuning (MHz),counts\n1,2\n",
            "--against": "knob,counts\n1,2\n",
            'std: this is the spread.*--column "std=error"': "depth (uK),counts,std\n1,20,3\n",
            'may all be the measurement: "Loss", "Survival"': "depth (uK),Loss,Survival\n1,0.3,0.7\n",
            '--column.*"depth \\(uK\\)", "Loss rate"': "depth (uK),Loss rate\n1,0.3\n",
            'follows no measured.*"error=counts error"': "counts,depth (uK),error\n20,1,3\n",
            "no header": "100,0.5\n200,0.6\n",
            "save it as CSV": b"PK\x03\x04",
        }.items():
            with self.subTest(expected), self.assertRaisesRegex(ValueError, expected):
                self.read(content)
