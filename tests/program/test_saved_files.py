"""Inputs and tables read the same however they were saved."""
import re
import unittest
import zlib

from support import COARSE_EVENT, RIG, SLIDER, ProgramTest


class SavedFiles(ProgramTest):
    def test_inputs(self):
        clean = SLIDER.read_text()
        self.faultnet(SLIDER, *COARSE_EVENT, output="clean")
        for name, content in {
            "crlf": clean.replace("\n", "\r\n"),
            "cr": clean.replace("\n", "\r"),
            "bom": clean.encode("utf-8-sig"),
            "utf-16": clean.replace("\n", "\r\n").encode("utf-16"),
            "utf-16-be": clean.encode("utf-16-be"),
            "latin-1": ("# Gräser, 5 µm\n" + clean).encode("latin-1"),
            "tabs": clean.replace(" ", "\t"),
            "no-break": clean.replace(" ", "\u00a0"),
            "no last newline": clean.rstrip(),
            "upper case": clean.upper(),
            "fortran": re.sub(r"(\d)e(-?\d)", r"\1d\2", clean),
            "minus": clean.replace("-", "\u2212"),
        }.items():
            with self.subTest(name):
                self.faultnet(self.write("saved.prm", content), *COARSE_EVENT)
                self.assert_same_files("clean", "out")

    def test_a_load_history_from_a_table(self):
        self.faultnet(RIG, "Boundary top/Velocity=1e-6 + 1e-6 * min(t, 8.5)", output="formula")
        self.write(
            "model/load.csv", "Run 12;;\r\n;;\r\nt (s);unused;v\r\n0;1;1E-6\r\n\r\n8,5;2;9,5E-6\r\n".encode("utf-16")
        )
        model = self.write(
            "model/input.prm", f'include {RIG}\nsubsection Boundary top\nset Velocity = table("load.csv", "v", t)\nend'
        )
        self.faultnet(model)
        slips = [self.output(name).statistics["mean_slip_1"][-1] for name in ("formula", "out")]
        self.assertAlmostEqual(slips[0] / slips[1], 1, places=9)

        self.faultnet("out/parameters.prm", output="again")
        self.assert_same_files("out", "again")

    def test_comments_inside_a_continued_setting(self):
        self.faultnet(RIG, "End time=3", output="clean")
        for lines in [
            "set End time = 1 + \\ # the ramp\n  # and the hold:\n\n  2",
            "set End time = 3 \\\n# + 2\nset Gravity = 0",
            "set End time = 3 \\\n# + 2",
        ]:
            with self.subTest(lines):
                self.faultnet(self.write("saved.prm", f"include {RIG}\n{lines}\n"))
                self.assert_same_files("clean", "out")

    def test_a_checkpoint_knows_a_table_by_its_content_and_columns(self):
        record = self.write("load.csv", "t,v,clock\n0,1e-6,0\n5,3e-6,7\n")

        def run(columns, end, **options):
            load = f'Boundary top/Velocity=table("load.csv", {columns}, t)'
            return self.faultnet(RIG, load, f"End time={end}", "Resume computation=auto", **options)

        run('"v"', 1)
        # As release 0.1.0 writes it, whose checkpoints must still be recognized.
        form = f"table([file with checksum {zlib.crc32(record.read_bytes())}]v, t)".encode()
        stored = [path for path in (self.folder / "out" / "restart").rglob("*") if path.is_file()]
        self.assertTrue(any(form in path.read_bytes() for path in stored))
        self.assertIn("different model", run('"v", "clock"', 2, status=2).stderr)

        run('2, "clock"', 1, output="numbered")
        self.assertIn("different model", run("2, 1", 2, output="numbered", status=2).stderr)
        again = self.faultnet("numbered/parameters.prm", "End time=2", output="numbered")
        self.assertIn("Resuming", again.stdout)


if __name__ == "__main__":
    unittest.main()
