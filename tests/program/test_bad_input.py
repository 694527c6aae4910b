"""Bad input ends with status 2 and one message that names the file, the line and the key."""
import unittest

from support import PROGRAM, RIG, SLIDER, ProgramTest

# A setting that is added to the spring slider, and words that the message must have.
BAD_SETTINGS = [
    ("End tme=3", "End time"),
    ("End time=-1", "at least 0"),
    ("End time=60 s", "without units"),
    ("End time=1,5", "decimal"),
    ("Dimension=4", "at most 3"),
    ("Dimension=2.5", "whole number"),
    ("Gravity=-9.81", "at least 0"),
    ("Gravity direction=0, 0", "not all zero"),
    ("Maximum time step=0", "above 0"),
    ("Maximum time step=1e-20", "limit"),
    ("Density=5000", "belongs in subsection Material"),
    ("Deformation=antiplain", "antiplane"),
    ("Resume computation=true", "no checkpoint"),
    ("Output directory=bad.prm/out", "is a file"),
    ("Additional shared libraries=libnone.so", "paths tried"),
    ("Additional shared libraries=bad.prm", "not a shared library"),
    ("Geometry/Model name=layerd blocks", "layered blocks"),
    ("Geometry/Layered blocks/Length=0", "above 0"),
    ("Geometry/Layered blocks/Thicknesses=1", "two bodies"),
    ("Geometry/Layered blocks/Thicknesses=1, -1", "above 0"),
    ("Geometry/Layered blocks/Thicknesses=1,5, 1,5", "decimal comma"),
    ("Geometry/Layered blocks/Thicknesses=1, 1e-9", "limit"),
    ("Geometry/Layered blocks/Offsets=0, 1, 2", "2 values"),
    ("Mesh/Cell size at faults=1e-9", "limit"),
    ("Mesh/Global refinements=12", "limit"),
    ("Mesh/Polynomial degree=5", "at most 4"),
    ("Mesh/Grading=-1", "at least 0"),
    ("Material/Poisson ratio=0.5", "below 0.5"),
    ("Material/Density=-5000", "above 0"),
    ("Material/Density=5000 * y", " at ("),
    ("Material/Bulk modulus=sqrt(y - 5)", "NaN"),
    ("Material/Bulk modulus=1 / 0", "infinite"),
    ("Material/Shear modulus=1e7", "exactly two"),
    ("Material/Viscous time=-1", "at least 0"),
    ('Material/Density=table("none.csv", y)', "none.csv"),
    ("Boundary top/Velocity=1e-4", "2 components"),
    ("Boundary top/Velocity=log(30 - t); 0", "when t ="),
    ("Boundary top/Velocity=speed * t; 0", "x, y, z, t"),
    ("Boundary top/Free while settling=z", "x, y"),
    ("Boundary top/Absorbing=maybe", "true"),
    ("Boundary top/Absorbing=true", "reflects all waves"),
    ("Material/Density=5000 + t", "does not change in time"),
    ("Faults/Normal stress=1e4 + t", "does not change in time"),
    ("Faults/Dieterich/a=0.01 + 1e-4 * t", "does not change in time"),
    ("Faults/Friction law=dietrich", "mean 'dieterich'?"),
    ("Faults/Friction law=aging", "mean 'dieterich'?"),
    ("Faults/Friction law=Ageing law", "mean 'dieterich'?"),
    ("Faults/Friction law=slip law", "mean 'ruina'?"),
    ("Faults/Friction law=rate-and-state", "mean 'dieterich' or 'ruina'?"),
    ("Faults/Friction law=linear slip-weakening", "mean 'slip weakening'?"),
    ("Faults/Friction law=coulomb", "not known. The choices are"),
    ("Faults/State discretization=euler", "backward euler"),
    ("Faults/Normal stress=-1e4", "at least 0"),
    ("Faults/Normal stress=overburdn", "overburden"),
    ("Faults/Initial state=-10", "logarithm"),
    ("Faults/Initial slip rate=1e-9", "Initial state"),
    ("Faults/Opening=true", "coupled"),
    ("Faults/Pore pressure=sqrt(10 - t)", "NaN"),
    ("Faults/Prescribed slip rate=1e-9", "Prescribed segments"),
    ("Faults/Dieterich/a=0", "above 0"),
    ("Faults/Dieterich/b=if(-1 < x <= 1, 0.02, 0)", "chained"),
    ("Boundary top/Traction=1e3; 0", "no effect"),
    ("Geometry/Layered blocks/Thicknesses=1; 1", "commas"),
    ("End time=2 years", "2 * year"),
    ("Faults/Dieterich/b=(0.015", "parenthesis"),
    ("Faults/Dieterich/Characteristic slip=-1e-5", "above 0"),
    ("Time integration/Model name=newmarc", "newmark"),
    ("Time integration/Tolerance=1e-20", "at least"),
    ("Time integration/Step control=fixed", "Maximum time step"),
    ("Solver/Model name=tnmg", "tnnmg"),
    ("Postprocess/List of postprocessors=statistics, event", "events"),
    ("Postprocess/Events/Threshold=0", "above 0"),
    ("Postprocess/Probes/Probe far/Position=10, 0", "in no body"),
    ("Checkpointing/Steps between checkpoint=-1", "at least 0"),
]

BAD_LINES = [
    ("End time = 3", "set Key = value"),
    ("set End time 3", "equals sign"),
    ("end", "no open subsection"),
    ("subsection Mesh", "never closed"),
    ("subsection Materials\nend", "'Material'"),
    ("subsection Boundary tpo\nend", "'top'"),
    ("subsection Body 3\nend", "1, 2"),
    ("subsection Fault 2\nend", "not known"),
    ("set End time = 3 \\# seconds", "starts no comment"),
    ("include none.prm", "none.prm"),
    ("include bad.prm", "circular"),
    ("set End time = " + "1+" * 6000 + "1", "at most 10000"),
]


class BadInput(ProgramTest):
    def refuse(self, lines, *expected):
        self.write("bad.prm", f"include {SLIDER}\nset Output directory = out\n{lines}\n")
        message = self.execute([PROGRAM, "bad.prm"], 2).stderr
        self.assertEqual(message.count("Error:"), 1)
        for words in expected:
            self.assertIn(words, message)
        self.assertFalse((self.folder / "out").exists())

    @staticmethod
    def as_lines(setting):
        path, value = setting.split("=", 1)
        *sections, key = path.split("/")
        return "\n".join(
            [*(f"subsection {name}" for name in sections), f"set {key} = {value}", *["end"] * len(sections)]
        )

    def test_bad_settings(self):
        for setting, words in BAD_SETTINGS:
            path = setting.split("=")[0]
            with self.subTest(setting):
                self.refuse(self.as_lines(setting), f"bad.prm:{3 + path.count('/')}: {path} = ", words)

    def test_bad_lines(self):
        for lines, words in BAD_LINES:
            with self.subTest(lines[:40]):
                self.refuse(lines, "bad.prm:3: ", words)

    def test_faults_of_the_model_as_a_whole(self):
        for settings, expected in [
            (["Boundary bottom/Velocity=0; free"], ["Gravity = 9.81", "included from bad.prm:1", "Nothing holds body"]),
            (["Boundary bottom/Velocity=0; free", "Solver/Model name=tnnmg"], ["Nothing holds body"]),
            (["Geometry/Layered blocks/Offsets=0, 6"], ["Model name", "do not touch"]),
            (["Material/Density="], ["Material/Density is not set"]),
            (
                ["Faults/Initial state=", "Faults/Initial slip rate=1e-9", "Faults/Normal stress=0"],
                ["Initial slip rate", "no state gives"],
            ),
            (
                [
                    "Faults/Friction law=custom",
                    "Faults/Custom/Friction coefficient=log(-V)",
                    "Faults/Custom/State rate=1",
                ],
                ["Friction law = custom", "NaN"],
            ),
        ]:
            with self.subTest(settings):
                self.refuse("\n".join(map(self.as_lines, settings)), *expected)

    def test_a_comment_that_touches_a_backslash(self):
        self.refuse("set End time = 3 + \\# the ramp\n 4", "bad.prm:4: ", "Put a blank")

    def test_the_law_check_judges_a_law_by_the_states_that_it_reaches(self):
        psi_form = "0.01 * asinh(V / 2e-6 * exp(theta / 0.01))"
        ageing = "0.015 * 1e-6 / 1e-5 * (exp((0.6 - theta) / 0.015) - V / 1e-6)"
        slip_law = "-V / 1e-5 * (theta - 0.6 + 0.015 * log(V / 1e-6))"
        for coefficient, rate, flaw in [
            (psi_form, ageing, None),
            (psi_form, slip_law, None),
            ("theta + 0.1 / (1 + V / 1e-3)", ageing, "falls"),
            ("0.6 + sqrt(3 - theta)", "1", "not finite"),
            ("0.6", "1 + sqrt(3 - theta)", "not finite"),
        ]:
            law = [f"Faults/Custom/Friction coefficient={coefficient}", f"Faults/Custom/State rate={rate}"]
            law += ["Faults/Friction law=custom", "Faults/Initial state=0.6", "--check-law"]
            with self.subTest(law):
                self.assertIn(flaw or "", self.faultnet(RIG, *law, status=2 if flaw else 0).stderr)

    def test_limits_on_files(self):
        for depth in range(40):
            self.write(f"{depth}.prm", f"include {depth + 1}.prm")
        self.refuse("include 0.prm", "at most 32 deep")
        self.write("large.prm", "#" * 5_000_000)
        self.refuse("include large.prm", "bad.prm:3", "MB")
        self.write("binary.prm", bytes(range(256)))
        self.refuse("include binary.prm", "bad.prm:3", "text")

    def test_usage(self):
        for words in (
            [],
            ["--valdate", SLIDER],
            [SLIDER, "--set"],
            [SLIDER, "--set", "End time"],
            [SLIDER, "-j", "0"],
            [SLIDER, SLIDER],
            ["none.prm"],
            [self.folder],
        ):
            with self.subTest(words):
                self.assertIn("Error: ", self.execute([PROGRAM, *words], 2).stderr)

    def test_a_collapsing_step_names_time_place_and_cause(self):
        message = self.faultnet(
            SLIDER,
            "Mesh/Cell size at faults=0.5",
            "Faults/Friction law=custom",
            "Faults/Custom/State rate=1",
            "Faults/Custom/Friction coefficient=0.6 + 0.01 * log(V) + sqrt(3 - theta)",
            status=1,
        ).stderr
        self.assertRegex(message, r"collapsed .* at t = 2\.9999\d* s, on fault 1 at \(")
        self.assertIn("Likely causes", message)
        self.assertAlmostEqual(self.output().statistics["time"][-1], 3, places=3)


if __name__ == "__main__":
    unittest.main()
