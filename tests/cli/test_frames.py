"""Camera frames: their files, their spot, their noise, and what a threshold makes of them."""

import csv
import importlib.util
import math
import statistics
import struct
import unittest
from collections import Counter

from program import SPECIES, WELL, ProgramTest, settings

# Sites that lie far apart, on the middles of pixels.
FLASH = """
atom.species = "Rb87"
trap = { kind = "tweezer", wavelength = "850 nm", waist = "0.9 um", depth = "1 mK" }
cooling = { kind = "axis", detuning = "-1 Gamma", detuning_from = "site", saturation = 2 }
start.temperature = "20 uK"
stage = [{ duration = "10 us" }]
method = { motion = "mean-force", rounds = 1 }
imaging = { numerical_aperture = 0.6, efficiency = 0.6, pixels = 9 }
frame = { sites = [100, 100], spacing = "5 um", pixel = "0.5 um", spot = "gaussian" }
"""


@unittest.skipUnless("Rb87" in SPECIES, "the program has no Rb87")
class Frames(ProgramTest):
    def frames(self, text, *changes, name="frames.npy"):
        found = self.answer("frame", self.write(text), "--out", self.folder / name, *settings(*changes))
        with (self.folder / "frames.sites.csv").open(encoding="utf-8", newline="") as file:
            return found, list(csv.DictReader(file))

    def pixels(self):
        data = (self.folder / "frames.npy").read_bytes()[128:]
        return struct.unpack(f"<{len(data) // 2}H", data)

    def assert_share(self, count, total, expected):
        self.assertAlmostEqual(count / total, expected, delta=4 * math.sqrt(expected * (1 - expected) / total))

    def test_a_threshold_on_ten_thousand_sites_gives_the_error_of_the_run(self):
        qcmos = ["imaging.read_noise=0.5", "frame.read_noise_spread=0.2", "imaging.background=1e5 /s"]
        emccd = ["imaging.electron_multiplying=true", "imaging.read_noise=0.1", "imaging.background=5e4 /s"]
        for camera in (qcmos, emccd, ["environment.background_lifetime=20 us", "imaging.filling=0.8"]):
            with self.subTest(camera):
                found, sites = self.frames(FLASH, *camera)
                wrong = sum(
                    (float(s["photoelectrons"]) > found["threshold_counts"]) != (s["filled"] == "1") for s in sites
                )
                self.assertEqual(len(sites), 10000)
                self.assertGreater(wrong, 200)
                self.assert_share(wrong, len(sites), found["imaging_error_rate"]["value"])
                self.assertAlmostEqual(found["frame_error_rate"]["value"], wrong / len(sites))

    def test_the_spot_is_airys(self):
        # 83.8% of it lies within the first dark ring, at 0.61 wavelength / NA.
        radius = 0.6098 * 780.24 / 0.6 / 40
        changes = [
            "frame.sites=[1, 1]",
            "frame.spot=airy",
            "frame.pixel=40 nm",
            "frame.count=400",
            "imaging.filling=0.99",
        ]
        found, sites = self.frames(
            FLASH, *changes, f"imaging.pixels={round(math.pi * radius**2)}", "frame.spacing=2 um"
        )
        self.assertAlmostEqual(found["spot_share"], 0.8378, delta=0.002)
        signals = [float(site["photoelectrons"]) for site in sites if site["filled"] == "1"]
        error = statistics.stdev(signals) / math.sqrt(len(signals))
        self.assertAlmostEqual(statistics.fmean(signals), found["signal_counts"]["value"], delta=4 * error)

    def test_an_emccd_doubles_the_variance_of_the_background(self):
        changes = [
            "frame.sites=[20, 20]",
            "imaging.filling=1e-9",
            "imaging.background=4.5e6 /s",
            "imaging.read_noise=1",
        ]
        for multiplying, factor in (("false", 1), ("true", 2)):
            self.frames(FLASH, *changes, f"imaging.electron_multiplying={multiplying}")
            signals = [(counts - 200) / 10 for counts in self.pixels()]
            variance = 5 * factor + 1
            self.assertAlmostEqual(statistics.fmean(signals), 5, delta=4 * math.sqrt(variance / len(signals)))
            self.assert_near(statistics.variance(signals), variance, 4 * math.sqrt(3.2 / len(signals)))

    @unittest.skipUnless(importlib.util.find_spec("PIL") and importlib.util.find_spec("numpy"), "no NumPy or Pillow")
    def test_other_programs_read_both_formats_and_find_the_atoms_where_the_table_says(self):
        import numpy
        from PIL import Image, ImageSequence

        changes = ["frame.sites=[7, 4]", "frame.count=3", "frame.angle=-20 deg", "stage[0].duration=60 us"]
        found, sites = self.frames(FLASH, *changes)
        self.assertEqual(self.frames(FLASH, *changes, name="pages.TIF")[1], sites)
        stack = numpy.load(self.folder / "frames.npy")
        self.assertEqual(stack.shape, (3, found["frame_height"], found["frame_width"]))
        with Image.open(self.folder / "pages.TIF") as picture:
            self.assertTrue(numpy.array_equal([numpy.array(page) for page in ImageSequence.Iterator(picture)], stack))
        for site in sites:
            row, column = round(float(site["row"])), round(float(site["column"]))
            near = stack[int(site["frame"]), row - 2 : row + 3, column - 2 : column + 3]
            self.assertEqual(near.max() > 200, site["filled"] == "1", site)
        step = complex(*(float(sites[1][key]) - float(sites[0][key]) for key in ("column", "row")))
        self.assertAlmostEqual(step, 10 * complex(math.cos(math.radians(20)), -math.sin(math.radians(20))), places=5)

    def test_atoms_hop_and_are_lost_as_the_sequence_says(self):
        lattice = (
            WELL.replace('axes = "z"', 'axes = "x"').replace('"wave-packet"', '"semiclassical"')
            + """
            [imaging]
            numerical_aperture = 0.9
            efficiency = 0.2
            filling = 0.02
            [frame]
            sites = [1000, 100]
            pixel = "400 nm"
            [[stage]]
            duration = "100 us"
        """
        )
        beams = ["cooling.kind=offset", "cooling.phase=", "cooling.offset=50 kHz", "cooling.phases=[0, 1, 2, 0, 1]"]
        found, sites = self.frames(lattice, *beams, "trap.depth=60 uK", "cooling.intensity=3 mW/cm^2")
        fates = Counter(site["fate"] for site in sites)
        atoms = len(sites) - fates["empty"]
        self.assert_share(atoms, len(sites), 0.02)
        self.assertGreater(fates["hopped"], 50)
        self.assert_share(fates["stayed"], atoms, found["survival"]["value"] + found["share_returned"]["value"])
        self.assert_share(fates["lost"], atoms, found["share_gone"]["value"])
        self.assertEqual(sum(site["filled_at_end"] == "1" for site in sites), fates["stayed"] + fates["hopped"])
        self.assertEqual(fates["collided"] % 2, 0)

    def test_in_the_steady_state_atoms_leave_at_the_rate_of_the_run(self):
        camera = ["imaging.numerical_aperture=0.9", "imaging.efficiency=0.01", "imaging.exposure=5 ms"]
        found, sites = self.frames(WELL, *camera, "frame.sites=[60, 60]", "frame.pixel=400 nm")
        fates = Counter(site["fate"] for site in sites)
        self.assertEqual(fates["hopped"], 0)  # it moves along the objective's axis, and so out of the plane
        self.assertGreater(fates["lost"], 50)
        atoms = len(sites) - fates["empty"]
        self.assertLess(fates["lost"] / atoms, found["share_lost"]["value"] + 4 * 0.5 / math.sqrt(atoms))

    def test_frames_replace_only_earlier_frames_of_their_name(self):
        def refuses(name, blamed):
            before = {path: path.read_bytes() for path in self.folder.glob("frames*")}
            self.refuses(["frame", self.write(FLASH), "--out", self.folder / name], blamed)
            self.assertEqual({path: path.read_bytes() for path in self.folder.glob("frames*")}, before)

        for mine in ("frames.tif", "frames.sites.csv"):
            file = self.write("mine", mine)
            refuses("frames.tif", mine)
            file.unlink()
        small = "frame.sites=[3, 3]"
        first, second = (self.frames(FLASH, small, f"method.seed={seed}", name="frames.tif")[1] for seed in (1, 2))
        self.assertNotEqual(first, second)
        refuses("frames.npy", "frames.sites.csv")

    def test_what_cannot_be_drawn_is_refused_before_the_run(self):
        def refuses(text, changes, *words, name="frames.npy"):
            self.refuses(["frame", self.write(text), "--out", self.folder / name, *settings(*changes)], *words)

        refuses(WELL, [], "frame", "missing")
        refuses(FLASH, [], "--out", ".npy", name="frames.png")
        refuses(FLASH, ["imaging.pixels=1", "frame.pixel=100 nm"], "imaging.efficiency", "share of the spot")
        refuses(FLASH, ["frame.pixel=10 nm"], "frame.pixel", "limit")
        refuses(FLASH, ["frame.count=101"], "frame.sites", "limit")
        refuses(FLASH, ["frame.spacing="], "frame.spacing", "missing")
        self.refuses(["check", self.write(FLASH), "--set", "frame.pixel=10 nm"], "frame.pixel")
        self.assertEqual(list(self.folder.glob("frames*")), [])
