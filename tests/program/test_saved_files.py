"""Inputs and tables read the same however they were saved."""
import re
import unittest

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


if __name__ == "__main__":
    unittest.main()
