"""Sweeps: their grid and files, and that no mishap loses work or changes the result."""

import importlib.util
import json
import os
import resource
import signal
import subprocess
import sys
import unittest
from pathlib import Path
from xml.etree import ElementTree

from program import PATIENCE, PROGRAM, ProgramTest, Words, rows, settings

MPIEXEC = os.environ.get("MOLASSES_MPIEXEC", "")
GRID = ["--vary", "cooling.intensity=2:20:10 mW/cm^2", "--vary", "cooling.detuning=-3,-5 Gamma"]
BRIEF = [*settings("method.rounds=10"), "--threads", "1"]


def finished(out: Path) -> int:
    journal = out / "points.jsonl"
    return journal.read_bytes().count(b"\n") if journal.exists() else 0


def snapshot(out: Path) -> dict[str, tuple[bytes, int]]:
    return {
        path.name: (path.read_bytes() if path != out else b"", path.stat().st_mtime_ns)
        for path in [out, *out.iterdir()]
    }


class SweepTest(ProgramTest):
    def setUp(self) -> None:
        super().setUp()
        self.out = self.folder / "out"

    def command(self, *grid: str) -> list[Words]:
        return ["sweep", self.well, *BRIEF, *(grid or GRID), "--out", self.out]


class Grid(SweepTest):
    def test_rows_are_runs_in_grid_order(self) -> None:
        said = self.call(*self.command()).stdout
        table = rows(self.out)
        places = [(row["cooling.intensity (mW/cm^2)"], row["cooling.detuning (Gamma)"]) for row in table]
        self.assertEqual(places, [(str(i), d) for i in range(2, 21, 2) for d in ("-3", "-5")])
        self.assertFalse([name for name in table[0] if "cpu" in name or "seconds" in name])
        alone = self.answer(
            "run", self.well, *BRIEF, *settings("cooling.intensity=6 mW/cm2", "cooling.detuning=-5 Gamma")
        )
        self.assertEqual(float(table[5]["energy_uK"]), alone["energy_uK"]["value"])
        self.assertEqual(float(table[5]["energy_uK_error"]), alone["energy_uK"]["error"])
        ranked = [n for n in range(20) if table[n]["log10_photons"] and table[n]["lifetime_is_lower_bound"] == "false"]
        intensity, detuning = places[max(ranked, key=lambda n: float(table[n]["log10_photons"]))]
        self.assertIn(
            f"most photons before a hop: cooling.intensity = {intensity} mW/cm^2, cooling.detuning = {detuning} ", said
        )

    def test_kinds_of_axis(self) -> None:
        cases = [
            ("trap.depth=100:400:3:log µK", "trap.depth (uK)", ["100", "200", "400"]),
            ("cooling.phase=\u22120.1:0.2:4", "cooling.phase", ["-0.1", "0", "0.1", "0.2"]),
            ("trap.depth=100 uK, 0.2 mK", "trap.depth (uK)", ["100", "200"]),
            ("cooling.detuning=-30 MHz, -0.02 GHz", "cooling.detuning (MHz)", ["-30", "-20"]),
            ("method.motion=Mean_Force,wave-packet", "method.motion", ["mean-force", "wave-packet"]),
        ]
        for n, (axis, column, expected) in enumerate(cases):
            with self.subTest(axis):
                self.out = self.folder / str(n)
                self.call(*self.command("--vary", axis))
                self.assertEqual([row[column] for row in rows(self.out)], expected)

    def test_a_bad_grid_is_refused_before_anything_is_made(self) -> None:
        for axes, cause in [
            (["cooling.intensity=2:20:10"], "unit is missing"),
            (["cooling.intensty=2:20:10 mW/cm^2"], '"intensity"'),
            (["cooling.intensity=2:20 mW/cm^2"], "2:20:10"),
            (["cooling.intensity=2,5:20:10 mW/cm^2"], "decimal comma"),
            (["cooling.intensity=1,5, 2,5 mW/cm^2"], "decimal comma"),
            (["cooling.intensity=2:20:0.5 mW/cm^2"], "whole"),
            (["cooling.intensity=0:20:5:log mW/cm^2"], "one side of 0"),
            (["cooling.intensity=2:-2:3 mW/cm^2"], "out of range"),
            (["cooling.phase=0,1", "cooling.phase=2,3"], "twice"),
            (["cooling.phase=0:1:1e15"], "limit of 10000"),
            (["cooling.phase=0:1:1001", "method.seed=1:1000:1000"], "limit of 1000000"),
        ]:
            with self.subTest(axes[0]):
                self.refuses(self.command(*(word for axis in axes for word in ("--vary", axis))), cause)
                self.assertFalse(self.out.exists())

    def test_a_failed_point_keeps_its_reason_and_spares_the_rest(self) -> None:
        self.call(
            *self.command("--vary", "method.step=0.01,0.5 /Gamma", "--vary", "cooling.detuning=-4,-50 Gamma"), status=1
        )
        self.assertEqual([bool(row["energy_uK"]) for row in rows(self.out)], [True, True, True, False])
        self.assertIn("method.step", rows(self.out)[3]["failure"])

    def test_text_stays_text(self) -> None:
        titles = ["=1+1", "+A1", "-A1", '@SUM("a";"b")', "two\nlines"]
        self.call(*self.command("--vary", "title=" + ",".join(titles)))
        self.assertEqual([row["title"] for row in rows(self.out)], [*("'" + t for t in titles[:4]), "two lines"])
        self.assertEqual(json.loads((self.out / "sweep.json").read_text())["axes"][0]["values"], titles)


class Growth(SweepTest):
    def computed(self, *words: str) -> int:
        before = finished(self.out)
        self.call("sweep", self.well, *words, "--out", self.out)
        return finished(self.out) - before

    def test_more_values_a_title_and_an_axis_keep_what_is_done(self) -> None:
        self.assertEqual(self.computed(*BRIEF, "--vary", "cooling.intensity=4:12:3 mW/cm^2"), 3)
        self.assertEqual(self.computed(*BRIEF, "--vary", "cooling.intensity=2:12:6 mW/cm^2"), 3)
        self.assertEqual(self.computed(*BRIEF, *settings("title=new"), "--vary", "cooling.intensity=12,4 mW/cm^2"), 0)
        wider = [*BRIEF, "--vary", "cooling.detuning=-5,-4 Gamma", "--vary", "cooling.intensity=6,8 mW/cm^2"]
        self.assertEqual(self.computed(*wider), 2)
        grown = rows(self.out)
        self.out = self.folder / "fresh"
        self.assertEqual((self.computed(*wider), rows(self.out)), (4, grown))

    def test_more_time_goes_to_the_points_that_did_not_converge(self) -> None:
        axis = ["--vary", "method.precision=1,0.001"]
        self.assertEqual(self.computed(*axis, *settings("method.rounds=60")), 2)
        self.assertEqual([row["converged"] for row in rows(self.out)], ["true", "false"])
        self.assertEqual(self.computed(*axis, *settings("method.rounds=50")), 0)
        self.assertEqual(self.computed(*axis, *settings("method.rounds=70")), 1)
        furthest = rows(self.out)
        self.assertEqual((self.computed(*axis, *settings("method.time_limit=1 ms")), rows(self.out)), (1, furthest))

    def test_a_point_too_large_is_marked_and_tried_again(self) -> None:
        def limit() -> None:
            resource.setrlimit(resource.RLIMIT_AS, (5 * 10**8, 5 * 10**8))

        words = [
            *self.command("--vary", "method.walkers=32,65536,64"),
            *settings("method.splitter=none", "method.replicas=16"),
        ]
        for lines in (3, 4):
            self.call(*words, status=1, preexec_fn=limit)
            self.assertEqual(["memory" in row["failure"] for row in rows(self.out)], [False, True, False])
            self.assertEqual(finished(self.out), lines)

    def test_the_table_has_the_loss_and_both_errors(self) -> None:
        camera = settings("imaging.numerical_aperture=0.8", "imaging.efficiency=0.5", "imaging.background=1e4 /s")
        self.computed(*camera, "--vary", "cooling.phase=-0.25")
        alone = self.answer("run", self.well, *camera)
        self.assertEqual(
            [float(rows(self.out)[0][key]) for key in ("share_lost", "false_positive", "false_negative")],
            [alone["share_lost"]["value"], alone["false_positive"], alone["false_negative"]["value"]],
        )

    def test_points_that_have_not_settled_are_not_ranked(self) -> None:
        said = self.call("sweep", self.well, "--vary", "method.rounds=1,2", "--out", self.out).stdout
        self.assertIn("no best point", said)
        self.assertNotIn("coldest", said)
        self.assertEqual([(row["settled"], row["temperature_uK"]) for row in rows(self.out)], [("false", "")] * 2)


class NoLostWork(SweepTest):
    expected = b""

    def setUp(self) -> None:
        super().setUp()
        if not NoLostWork.expected:
            self.call(*self.command())
            NoLostWork.expected = (self.out / "results.csv").read_bytes()
        self.out = self.folder / "deep" / "again"

    def assert_ends_the_same(self) -> None:
        journal = (self.out / "points.jsonl").read_bytes() if finished(self.out) else b""
        self.call(*self.command())
        self.assertEqual((self.out / "results.csv").read_bytes(), self.expected)
        # The lines hold timings, so a point that was computed again would differ.
        self.assertTrue((self.out / "points.jsonl").read_bytes().startswith(journal[: journal.rfind(b"\n") + 1]))
        self.assertEqual(sorted(snapshot(self.out)), ["again", "points.jsonl", "results.csv", "sweep.json"])

    def start_and_freeze(self) -> "subprocess.Popen[str]":
        """A sweep that has added a point, and cannot finish while the test looks."""
        before = finished(self.out)
        child = self.start(*self.command())
        self.wait_until(lambda: finished(self.out) > before)
        child.send_signal(signal.SIGSTOP)
        os.waitpid(child.pid, os.WUNTRACED)
        return child

    def test_ctrl_c_a_batch_system_and_kill(self) -> None:
        for sent in (signal.SIGINT, signal.SIGTERM, signal.SIGKILL):
            child = self.start_and_freeze()
            child.send_signal(sent)
            child.send_signal(signal.SIGCONT)
            self.assertEqual(child.wait(PATIENCE), -sent)
            self.assertFalse((self.out / "results.csv").exists())
        self.assert_ends_the_same()
        self.assertEqual(finished(self.out), 20)

    def fill_disk_at(self, size: int) -> None:
        def limit() -> None:
            resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))

        self.assertIn("cannot write", self.call(*self.command(), status=1, preexec_fn=limit).stderr)
        self.assertFalse((self.out / "results.csv").exists())

    def test_a_full_disk_at_each_file(self) -> None:
        self.fill_disk_at(100)
        self.assertFalse((self.out / "sweep.json").exists())
        self.fill_disk_at(5000)
        self.assertTrue(0 < finished(self.out) < 20)
        self.assert_ends_the_same()
        (self.out / "results.csv").unlink()
        self.fill_disk_at(1000)
        self.assert_ends_the_same()

    def test_garbled_lines_are_computed_again(self) -> None:
        self.call(*self.command())
        lines = (self.out / "points.jsonl").read_bytes().splitlines(keepends=True)
        lines[3] = b"\0" * 100 + lines[3][100:]
        (self.out / "points.jsonl").write_bytes(b"".join(lines)[:-1])
        self.assert_ends_the_same()

    def test_a_changed_line_is_computed_again(self) -> None:
        self.call(*self.command())
        journal = self.out / "points.jsonl"
        text = journal.read_text().replace('"point":2,', '"point":6,').replace('"value":1', '"value":2', 1)
        journal.write_text(text)
        self.assert_ends_the_same()
        self.assertEqual(finished(self.out), 22)

    def test_tasks_of_srun_without_mpi_do_not_share_a_folder(self) -> None:
        step = {"SLURM_JOB_ID": "7", "SLURM_STEP_ID": "0", "SLURM_STEP_NUM_TASKS": "2", "SLURM_PROCID": "1"}
        (self.out / "step-7.0").mkdir(parents=True)  # as a task on another node has, whose lock is not seen here
        self.assertIn("--mpi=pmix", self.call(*self.command(), status=2, env=os.environ | step).stderr)
        self.call(*self.command("--vary", "cooling.phase=0"), env=os.environ | step | {"SLURM_STEP_ID": "1"})

    def test_a_folder_in_use_is_refused(self) -> None:
        child = self.start_and_freeze()
        before = snapshot(self.out)
        self.refuses(self.command(), "another run")
        self.assertEqual(snapshot(self.out), before)
        child.send_signal(signal.SIGCONT)
        self.assertEqual(child.wait(PATIENCE), 0)
        self.assert_ends_the_same()

    def test_another_sweep_is_refused(self) -> None:
        self.call(*self.command())
        before = snapshot(self.out)
        self.refuses([*self.command(), *settings("method.seed=2")], "another sweep", "method.seed")
        self.refuses(self.command(*GRID[:2]), "another sweep", "--vary")
        self.assertEqual(snapshot(self.out), before)
        (self.out / "sweep.json").unlink()
        before = snapshot(self.out)
        self.refuses(self.command(), "no sweep.json")
        self.assertEqual(snapshot(self.out), before)

    def test_folders_of_other_versions(self) -> None:
        self.call(*self.command())
        file = self.out / "sweep.json"
        manifest = json.loads(file.read_text())
        file.write_text(json.dumps({**manifest, "format": 2}))
        self.refuses(self.command(), "format")
        del manifest["scenario"]["environment"]  # as if its keys came later
        file.write_text(json.dumps({**manifest, "version": "0.0.1"}))
        self.well.write_text("# The same, respelled\n" + self.well.read_text().replace("Rb87", "87rb"))
        self.assert_ends_the_same()

    def on_two_ranks(self, *words: Words, ranks: str = "2") -> "subprocess.CompletedProcess[str]":
        # Open MPI asks for these as root, and where there is one core. Other launchers pass them by.
        allowances = {
            "OMPI_ALLOW_RUN_AS_ROOT": "1",
            "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
            "OMPI_MCA_rmaps_base_oversubscribe": "1",
            "OMPI_MCA_plm_rsh_agent": "false",
            "OMPI_MCA_btl": "self,vader",
        }
        command = [MPIEXEC, "-n", ranks, *words]
        return subprocess.run(
            command, capture_output=True, text=True, timeout=PATIENCE, env=os.environ | allowances, check=False
        )

    @unittest.skipUnless(MPIEXEC, "the program has no MPI")
    def test_two_ranks_go_on_from_a_kill_and_write_the_same_file(self) -> None:
        child = self.start_and_freeze()
        child.kill()
        child.wait()
        done = self.on_two_ranks(PROGRAM, *self.command())
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertEqual((self.out / "results.csv").read_bytes(), self.expected)
        self.assertEqual((finished(self.out), done.stdout.count("points in")), (20, 1))
        refused = self.on_two_ranks(PROGRAM, *self.command(*GRID[:2]))
        self.assertEqual((refused.returncode, refused.stderr.count("another sweep")), (2, 1))

    @unittest.skipUnless(MPIEXEC, "the program has no MPI")
    def test_one_rank_runs_two_sweeps(self) -> None:
        words = self.command("--vary", "cooling.phase=0")
        done = self.on_two_ranks("sh", "-c", '"$@" && "$@"', "sh", PROGRAM, *words, ranks="1")
        self.assertEqual((done.returncode, done.stdout.count("1 points in")), (0, 2), done.stderr)

    @unittest.skipUnless(MPIEXEC, "the program has no MPI")
    def test_a_slow_point_does_not_hold_up_the_other_rank(self) -> None:
        limits = ["--vary", "method.time_limit=3000,1,1,1 ms"]
        done = self.on_two_ranks(
            PROGRAM,
            "sweep",
            self.well,
            *settings("method.precision=1e-4"),
            *limits,
            "--threads",
            "1",
            "--out",
            self.out,
        )
        self.assertEqual(done.returncode, 0, done.stderr)
        lines = (self.out / "points.jsonl").read_text().splitlines()
        self.assertEqual([json.loads(line)["point"] for line in lines], [1, 2, 3, 0])

    @unittest.skipUnless(MPIEXEC, "the program has no MPI")
    def test_the_librarys_header_on_two_ranks(self) -> None:
        done = self.on_two_ranks(Path(PROGRAM).with_name("molasses_mpi_tests"))
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)


@unittest.skipUnless(importlib.util.find_spec("matplotlib"), "needs matplotlib")
class Plot(SweepTest):
    def labels(self, *options: str) -> list[str]:
        picture = self.folder / "picture.svg"
        self.call("plot", self.out, "--out", picture, *options, env=os.environ | {"MOLASSES_PYTHON": sys.executable})
        return ["".join(text.itertext()) for text in ElementTree.parse(picture).iterfind(".//{*}text")]

    def test_a_map_and_curves_with_the_users_text(self) -> None:
        title = r"$\broken{ & <b>$"
        grid = ["--vary", "method.motion=mean-force,wave-packet", "--vary", "trap.depth=100:400:3:log uK"]
        self.call(*self.command(*grid), *settings(f"title={title}"))
        self.assertLessEqual(
            {title, "trap.depth (uK)", "method.motion", "mean-force", "temperature (µK)"}, set(self.labels())
        )
        journal = self.out / "points.jsonl"
        journal.write_bytes(journal.read_bytes()[:-50])  # unfinished
        self.assertIn("method.motion = wave-packet", self.labels("--curves"))

    def test_a_picture_replaces_only_an_earlier_one(self) -> None:
        self.call(*self.command("--vary", "trap.depth=100,200 uK"))
        python = os.environ | {"MOLASSES_PYTHON": sys.executable}
        for name in ("mine.png", "mine.pdf"):
            words = ["plot", self.out, "--out", self.write("mine", name)]
            self.assertIn(name, self.call(*words, env=python, status=2).stderr)
            self.assertEqual(words[-1].read_text(), "mine")
            words[-1].unlink()
            for _ in range(2):
                self.call(*words, env=python)

    def test_a_folder_with_no_sweep(self) -> None:
        self.refuses(["plot", self.folder], "not a sweep")
