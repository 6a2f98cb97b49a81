"""What users stored with each release opens whole. Each release's folder is run by the same tests."""

import json
import shutil
from pathlib import Path
from typing import Any

from program import ProgramTest, rows

HERE = Path(__file__).parent


class Stored(ProgramTest):
    def assert_holds(self, found: Any, stored: Any) -> None:
        """Later releases may add keys, but keep the stored ones with their values."""
        if isinstance(stored, dict):
            for key, value in stored.items():
                self.assert_holds(found[key], value)
        elif isinstance(stored, list):
            for ours, theirs in zip(found, stored, strict=True):
                self.assert_holds(ours, theirs)
        else:
            self.assertEqual(found, stored)

    def stored(self, pattern: str) -> list[Path]:
        files = sorted(HERE.glob(pattern))
        self.assertTrue(files)
        return files

    def test_scenarios_keep_their_meaning(self) -> None:
        for file in self.stored("*/scenarios/*.toml"):
            with self.subTest(str(file)):
                stored = json.loads(file.with_suffix(".json").read_text())
                found = self.answer("check", file)
                self.assert_holds(found["scenario"], stored["scenario"])
                self.assertLessEqual(set(stored), set(found))
                for key in {"depth_uK", "site_detuning_gamma", "site_saturation", "light_period_us"} & set(stored):
                    self.assert_near(found[key], stored[key], 0.01)

    def test_results_run_again(self) -> None:
        for file in self.stored("*/result.json"):
            stored = json.loads(file.read_text())
            found = self.answer("run", file)
            self.assert_holds(found["scenario"], stored["scenario"])
            self.assertLessEqual(set(stored) - {"cpu_seconds"}, set(found))

    def test_an_unfinished_sweep_goes_on(self) -> None:
        for stored in self.stored("*/sweep"):
            out = Path(shutil.copytree(stored, self.folder / stored.parent.name))
            points = [json.loads(line) for line in (stored / "points.jsonl").read_text().splitlines()]
            self.call(
                "sweep", stored.with_name("result.json"), "--vary", "cooling.intensity=8:12:3 mW/cm^2", "--out", out
            )
            table = rows(out)
            self.assertEqual((len(points), len(table)), (2, 3))
            self.assertLessEqual(set(stored.with_name("columns.csv").read_text().strip().split(",")), set(table[0]))
            for point in points:
                self.assertEqual(float(table[point["point"]]["energy_uK"]), point["energy_uK"]["value"])

    def test_a_stored_sweep_grows(self) -> None:
        for stored in self.stored("*/sweep"):
            out = Path(shutil.copytree(stored, self.folder / stored.parent.name))
            points = [json.loads(line) for line in (stored / "points.jsonl").read_text().splitlines()]
            for values in ("9,10,8", "10,8"):
                vary = ["--vary", f"cooling.intensity={values} mW/cm^2"]
                self.call(
                    "sweep", stored.with_name("result.json"), *vary, "--set", "method.time_limit=1 h", "--out", out
                )
                found = [float(row["energy_uK"]) for row in rows(out)[-2:]]
                self.assertEqual(found, [point["energy_uK"]["value"] for point in reversed(points)])
            self.assertTrue((out / "points.jsonl").read_bytes().startswith((stored / "points.jsonl").read_bytes()))

    def goes_on(self, stored: Path, *command: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        """The result that a folder held, and that of the same command now. No stored run may be lost, or made again."""
        out = Path(shutil.copytree(stored, self.folder / stored.parent.name))
        found = self.answer(*command, "--out", out)
        before, after = ((folder / "runs.jsonl").read_bytes() for folder in (stored, out))
        self.assertTrue(after.startswith(before))
        settings = [tuple(json.loads(line)["settings"]) for line in after.splitlines()]
        self.assertEqual(len(set(settings)), len(settings))
        self.assertLess(len(settings), 1.5 * len(before.splitlines()))
        result = json.loads((stored / "result.json").read_text())
        self.assertLessEqual(set(result) - {"cpu_seconds"}, set(found))
        return result, found

    def test_a_search_opens_whole(self) -> None:
        for stored in self.stored("*/search"):
            vary = ["--vary", "cooling.detuning=-2:-8 Gamma", "--points", "6"]
            result, found = self.goes_on(stored, "optimize", stored.with_name("result.json"), *vary)
            self.assert_near(found["values"]["cooling.detuning"], result["values"]["cooling.detuning"], 0.05)

    def test_a_fit_opens_whole(self) -> None:
        for stored in self.stored("*/fit"):
            files = [stored.with_name("result.json"), stored.with_name("measured.csv")]
            result, found = self.goes_on(stored, "fit", *files, "--find", "scale(cooling.intensity)=0.5:1.5")
            ours, theirs = (one["values"]["scale(cooling.intensity)"] for one in (found, result))
            self.assertLess(abs(ours["value"] - theirs["value"]), theirs["error"])
