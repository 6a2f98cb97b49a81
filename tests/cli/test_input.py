"""Input as people type it: the same result, or a refusal that says where and why."""

import json

from program import EXAMPLES, WELL, ProgramTest, settings


class SameResult(ProgramTest):
    def test_encodings_and_spellings(self) -> None:
        brief = settings("method.rounds=2")
        clean = self.answer("run", self.well, *brief)
        symbols = WELL.replace("uK", "µK").replace("cm^2", "cm²")
        variants: dict[str, str | bytes] = {
            "byte-order mark": WELL.encode("utf-8-sig"),
            "Windows line ends": WELL.replace("\n", "\r\n"),
            "old Mac line ends": WELL.replace("\n", "\r"),
            "symbols": symbols.replace("Gamma", "Γ"),
            "Greek mu": WELL.replace("uK", "\u03bcK"),
            "no caret": WELL.replace("cm^2", "cm2"),
            "Unicode minus, in and out of quotes": WELL.replace("-", "\u2212"),
            "no space before the unit": WELL.replace(" uK", "uK").replace(" Gamma", "Gamma").replace(" mW", "mW"),
            "no-break spaces": WELL.replace(" ", "\u00a0"),
            "letter case": WELL.replace("[trap]", "[TRAP]").replace("ideal", "Ideal").replace("depth", "Depth"),
            "case of a unit": WELL.replace("Gamma", "GAMMA").replace("mW", "mw"),
            "87Rb": WELL.replace("Rb87", "87Rb"),
            "rb-87": WELL.replace("Rb87", "rb-87"),
        }
        for name, content in variants.items():
            with self.subTest(name):
                self.assertEqual(self.answer("run", self.write(content), *brief), clean)

    def test_any_other_encoding_is_refused_by_name(self) -> None:
        symbols = WELL.replace("uK", "µK")
        for encoding in ("latin-1", "utf-16", "utf-16-le", "utf-16-be", "utf-32"):
            with self.subTest(encoding):
                self.refuses(["check", self.write(symbols.encode(encoding))], "save it as UTF-8")
        self.refuses(["check", self.well, "--set", "trap.depth=300 \udcb5K"], "--set", "UTF-8")

    def test_ctrl_z_is_dropped_only_at_the_end(self) -> None:
        self.assertEqual(self.answer("check", self.write(WELL + "\x1a")), self.answer("check", self.well))
        self.refuses(["check", self.write(WELL.replace("150 uK", "15\x1a0 uK"))], "trap.depth")

    def test_a_letter_after_a_continued_line_is_no_white_space(self) -> None:
        file = self.write('title = """one \\\n   µ Γ"""\n' + WELL)
        self.assertEqual(self.answer("check", file)["scenario"]["title"], "one µ Γ")

    def test_a_prefix_keeps_its_case(self) -> None:
        def saturation(intensity: str) -> float:
            return float(self.answer("check", self.well, *settings(f"cooling.intensity={intensity}"))["saturation"][0])

        self.assert_near(saturation("1 MW/m^2") / saturation("1 mW/m^2"), 1e9, 1e-12)
        self.refuses(["check", self.well, *settings("cooling.detuning=-24 mhz")], "ambiguous", "MHz")

    def test_set_is_like_editing_the_file(self) -> None:
        edited = WELL.replace("-4 Gamma", "-6 Gamma").replace('intensity = "10 mW/cm^2"', "saturation = 3")
        edited += '[field]\nmagnetic = ["0 G", "1 mG", "2 G"]\n'
        changes = settings(
            "cooling.detuning=-6 Gamma",
            "cooling.intensity=",
            "Cooling.Saturation=3",
            "field.magnetic=[0 G, '1 mG', 5 G]",
            'field.magnetic[2]="2 G"',
        )
        self.assertEqual(self.answer("check", *changes, self.well), self.answer("check", self.write(edited)))

    def test_set_reaches_one_beam_or_all(self) -> None:
        for key, expected in (("beams[1].saturation", [1, 7]), ("beams.0.saturation", [7, 1])):
            found = self.answer("check", EXAMPLES / "friction.toml", *settings(f"cooling.{key}=7"))
            self.assertEqual([round(s, 9) for s in found["saturation"]], expected)
        found = self.answer("check", EXAMPLES / "friction.toml", *settings("cooling.beams[*].phase=90 deg"))
        self.assertEqual([beam["phase"] for beam in found["scenario"]["cooling"]["beams"]], ["90 deg"] * 2)

    def test_a_result_repeats_itself(self) -> None:
        first = self.answer("run", self.well, *settings("method.rounds=2", f"method.seed={2**64 - 1}"))
        self.assertEqual(first["seed"], str(2**64 - 1))  # as a number, many readers would round it
        self.assertEqual(self.answer("run", self.write(json.dumps(first), "result.json")), first)
        self.refuses(["run", self.write(json.dumps({**first, "format": 2}), "later.json")], "format", "2")


class Refusals(ProgramTest):
    def test_file_line_key_and_cause(self) -> None:
        cases = [
            ("detuning =", "detunning =", 12, "cooling.detunning", 'nearest known one is "detuning"'),
            ("[cooling]", "[coolng]", 10, "coolng", 'nearest known one is "cooling"'),
            ("Rb87", "Rb86", 3, "atom.species", "nearest known one"),
            ('"150 uK"', '"150"', 7, "trap.depth", "unit is missing"),
            ('"150 uK"', "150", 7, "trap.depth", "unit is missing"),
            ('"150 uK"', '"150 nm"', 7, "trap.depth", "is a length"),
            ('"150 uK"', '"150 furlongs"', 7, "trap.depth", "unknown unit"),
            ('"150 uK"', "150 uK", 7, "trap.depth", "needs quotes"),
            ('"150 uK"', "\u201c150 uK\u201d", 7, "trap.depth", "straight"),
            ('"150 uK"', '"150,5 uK"', 7, "trap.depth", "decimal comma"),
            ("-0.25", "-0,25", 14, "cooling.phase", "decimal comma"),
            ("-0.25", "nan", 14, "cooling.phase", "finite"),
            ("-0.25", "2026-01-01", 14, "cooling.phase", "date"),
            ("phase = -0.25", "saturation = 2", 14, "cooling.saturation", "contradicts cooling.intensity"),
            ("phase = -0.25", 'flash = "18 us"', 14, "cooling.flash", 'contradicts kind = "axis"'),
            ("phase = -0.25", 'kind = "axis"', 14, "cooling.kind", "twice"),
            ("phase = -0.25", 'Kind = "axis"', 11, "cooling.kind", "twice"),
            ('period = "400 nm"', "", 5, "trap.period", "missing"),
            ('"150 uK"', '"-150 uK"', 7, "trap.depth", "out of range"),
            ("-4 Gamma", "-4 THz", 12, "cooling.detuning", "out of range"),
            ('axes = "z"', "seed = -1", 17, "method.seed", "out of range"),
            ('axes = "z"', 'step = "1 us"', 17, "method.step", "out of range"),
            ('axes = "z"', "mothers = 50", 17, "method.mothers", "no effect"),
            ("# One well", "format = 2\nnew = 1", 1, "format", "later version"),
            ("# One well", "[repumper]", 1, "repumper", "contradicts"),
            ("[trap]", 'levels = "hyperfine"\n[trap]', 5, "atom.levels", "[repumper]"),
        ]
        for old, new, line, key, cause in cases:
            with self.subTest(new):
                file = self.write(WELL.replace(old, new).replace("\n", "\r\n"))
                self.refuses(["run", file], f"{file}:{line}: {key}: ", cause)

    def test_the_librarys_complaints_find_their_keys(self) -> None:
        cases = [
            ("friction", "cooling.beams[1].polarization=z", "--set: cooling.beams[1].polarization", "right angles"),
            ("friction", "cooling.detuning=-9 THz", "--set: cooling.detuning", "out of range"),
            ("lattice", "trap.detuning=3 Gamma", "--set: trap.detuning", "100 linewidths"),
            ("lattice", "trap.y.period=100 nm", "--set: trap.y.period", "half the wavelength"),
            ("lattice", "cooling.flash=1 ns", "--set: cooling.flash", "out of range"),
            ("gray_molasses", "repumper.detuning=9 THz", "--set: repumper.detuning", "out of range"),
            ("gray_molasses", "atom.cooling_to=5", "--set: atom.cooling_to", "out of range"),
            ("microscope", "imaging.filling=1", "--set: imaging.filling", "out of range"),
        ]
        for name, change, place, cause in cases:
            with self.subTest(change):
                self.refuses(["run", EXAMPLES / f"{name}.toml", *settings(change)], place, cause)

    def test_the_command_line(self) -> None:
        self.refuses(["run", self.folder / "absent.toml"], "absent.toml", "No such file")
        self.refuses(["run", self.folder], "directory")
        self.refuses(["run", self.write("")], "atom", "missing")
        self.refuses(["run", self.well, "--set", "cooling.detuning"], "table.key=value")
        self.refuses(["run", self.well, *settings("cooling.detunin=1 MHz")], "--set: cooling.detunin", '"detuning"')
        self.refuses(["run", self.well, *settings("cooling.flash=")], "no such key")
        self.refuses(["run", self.well, "--threads", "-1"], "--threads")
        self.refuses(["force", self.well], "--velocity")
        self.refuses(["force", self.well, "--velocity", "0.05"], "--velocity", "unit is missing")
        self.refuses(["force", self.well, "--velocity", "1e9 m/s"], "--velocity", "out of range")
        self.refuses([], "run", "sweep")

    def test_limits(self) -> None:
        beams = (
            EXAMPLES / "friction.toml"
        ).read_text() + '[[cooling.beams]]\ndirection = "x"\npolarization = "y"\n' * 254
        self.assertEqual(len(self.answer("check", self.write(beams))["saturation"]), 256)
        for content, cause in [
            (beams + "[[cooling.beams]]\n", "limit of 256"),
            (WELL + "#" * 2**20, "limit of 1 MiB"),
            ("a = " + "[" * 100000, "limit of 16"),
            ("a = " + "{a = " * 100000, "limit of 16"),
            ("a." * 100000 + "a = 1", "limit of 16"),
            ('{"scenario": ' + "[" * 100000, "limit"),
            ("[[a]]\n" * 100000, "limit of 20000"),
            (f'title = "{"x" * 1001}"\n' + WELL, "limit of 1000"),
        ]:
            with self.subTest(content[:20]):
                self.refuses(["check", self.write(content)], cause)
        self.refuses(["check", "/dev/zero"], "limit of 1 MiB")
        self.refuses(["check", self.well, *settings("title=" + "[" * 5000 + "]" * 5000)], "limit of 16")

    def test_a_message_cannot_drive_the_terminal(self) -> None:
        done = self.call("run", self.well, *settings("atom.species=\x1b[2J\u009b"), status=2)
        self.assertTrue(done.stderr.strip().isprintable())
