"""A setting that does not act is reported with its file and line, and one that acts is not."""
import re
import unittest
from pathlib import Path

from support import RIG, ROOT, SLIDER, ProgramTest

COARSE = "Mesh/Cell size at faults=0.5"
QUASI_DYNAMIC = ["Time integration/Model name=quasi-dynamic", "Material/Viscous time=0"]
FIXED = ["Time integration/Step control=fixed", "Maximum time step=1"]
DIPPING = ["Geometry/Model name=dipping fault", "Geometry/Dipping fault/Dip=90", "Geometry/Dipping fault/Extent=1"]

# An input, settings that go with it, a last one that has no effect, and words of the warning.
WITHOUT_EFFECT: list[tuple[Path, list[str], str, str]] = [
    (RIG, [], "Faults/Ruina/a=0.02", "Choose it with Faults/Friction law"),
    (RIG, [], "Fault 1/Slip weakening/Static friction=0.7", "does not use slip weakening"),
    (RIG, [], "Geometry/Dipping fault/Dip=60", "Geometry/Model name"),
    (RIG, [], "Geometry/Layered blocks/Width=2", "three dimensions"),
    (RIG, ["Geometry/Layered blocks/Lengths=1, 1"], "Geometry/Layered blocks/Length=2", "no effect"),
    (RIG, DIPPING, "Geometry/Dipping fault/Sense of slip=normal", "antiplane"),
    (RIG, [], "Mesh/Grading=10", "Cell size at faults"),
    (RIG, [], "Material/Poisson ratio=0.3", "antiplane"),
    (RIG, ["Body 1/Density=2000", "Body 2/Density=2500"], "Material/Density=1", "of its own"),
    (RIG, ["Fault 1/Dieterich/a=0.02"], "Faults/Dieterich/a=0.03", "of its own"),
    (RIG, [], "Gravity=9.81", "overburden"),
    (RIG, [], "Gravity direction=1, -1", "Gravity is 0"),
    (RIG, [], "Boundary top/Along fault=1", "plane strain"),
    (RIG, ["Faults/Prescribed segments=x > 5"], "Faults/Prescribed slip rate=1e-9", "no effect"),
    (RIG, [], "Faults/Initial state=10 + t", "t = 0"),
    (RIG, [], "Body 2/Initial velocity=1e-6 * t", "t = 0"),
    (RIG, ["Time integration/Model name=newmark"], "Time integration/Generalized alpha/Spectral radius=0", "Model"),
    (RIG, ["Solver/Model name=condensed"], "Solver/Tnnmg/Cycles=2", "Solver/Model name"),
    (RIG, QUASI_DYNAMIC, "Time integration/Contact geometry=previous", "no effect"),
    (RIG, QUASI_DYNAMIC, "Solver/Fixed point/Relaxation=0.3", "no effect"),
    (RIG, [], "Solver/Fixed point/Relaxation=0.3", "no effect"),
    (RIG, [], "Time integration/Contact geometry=previous", "large sliding"),
    (RIG, [], "Time integration/First time step=30", "Maximum time step"),
    (RIG, FIXED, "Time integration/First time step=0.1", "fixed steps"),
    (RIG, [*FIXED, "Solver/Tolerance=1e-4"], "Time integration/Tolerance=1e-3", "steps are fixed"),
    (RIG, ["Solver/Model name=tnnmg", "Solver/Tnnmg/Energy tolerance=1e-6"], "Solver/Tolerance=1e-4", "Energy tol"),
    (RIG, [], "Faults/Sliding=large", "antiplane"),
    (RIG, [], "Faults/While settling=locked", "no weight"),
    (RIG, [], "Checkpointing/Allow changed model=true", "no effect"),
    (RIG, ["Postprocess/List of postprocessors=statistics"], "Postprocess/Events/Minimum gap=7", "List of post"),
    (SLIDER, [COARSE], "Boundary left/Along fault=1", "Velocity"),
    (SLIDER, [COARSE, "Boundary left/Velocity=0; free"], "Boundary left/Free while settling=y", "free anyway"),
    (SLIDER, [COARSE], "Boundary top/Traction=0; -1e3 * t", "only while settling"),
    (SLIDER, [COARSE, "Body 1/Shear modulus=1e7", "Body 2/Shear modulus=2e7"], "Material/Bulk modulus=1e8", "its own"),
]

WITH_EFFECT = [
    (RIG, ["Gravity=9.81", "Faults/Normal stress=overburden"]),
    (RIG, ["Body 1/Density=2000", "Material/Density=2500"]),
    (RIG, ["Material/Shear modulus=", "Material/Young's modulus=2e10", "Material/Poisson ratio=0.3"]),
    (RIG, ["Faults/Pore pressure=1e3 * t", "Boundary top/Velocity=1e-6 * t"]),
    (RIG, ["Faults/Pore pressure=1e3 * t", "End time=0"]),
    (RIG, ["Faults/Shear prestress=6e6 + 1e3 * t"]),
    (SLIDER, [COARSE, "Body 1/Shear modulus=1e7", "Material/Bulk modulus=1e8"]),
    (SLIDER, [COARSE, "Boundary left/Velocity=free; 0", "Boundary left/Absorbing=true"]),
]


def messages(log: str, kind: str = "Warning") -> list[str]:
    """Those about the input, which have a place and an indented remedy."""
    return re.findall(rf"^{kind}: (?:--set|\S+\.prm:\d+).*(?:\n  .*)+", log, re.MULTILINE)


class IgnoredSettings(ProgramTest):
    def including(self, model: Path) -> Path:
        """An input that may supersede the model's settings without a warning."""
        return self.write("model.prm", f"include {model}")

    def warnings(self, model: Path, *settings: str, ranks: int = 1) -> list[str]:
        return messages(self.faultnet(model, *settings, "--validate", ranks=ranks).stdout)

    def test_a_setting_without_effect_draws_one_warning(self) -> None:
        for model, others, setting, words in WITHOUT_EFFECT:
            with self.subTest(setting):
                (warning,) = self.warnings(self.including(model), *others, setting)
                for part in ["--set", words, *setting.split("=")[0].split("/")]:
                    self.assertIn(part, warning)

    def test_settings_that_act_draw_none(self) -> None:
        for model, settings in WITH_EFFECT:
            with self.subTest(settings):
                self.assertEqual(self.warnings(model, *settings), [])

    def test_shipped_models_draw_none(self) -> None:
        for name in "spring-slider-paper", "subduction-wedge", "wavy-fault":
            with self.subTest(name):
                self.assertEqual(self.warnings(ROOT / "prm" / f"{name}.prm"), [])

    def test_a_run_logs_it_once_and_its_stored_input_only_notes_it(self) -> None:
        model = self.write("model.prm", f"include {RIG}\nset End time = 1\nsubsection Mesh\nset Grading = 3\nend")
        self.faultnet(model)
        (warning,) = messages((self.folder / "out" / "log.txt").read_text())
        self.assertIn("model.prm:4: Mesh/Grading = 3", warning)
        log = self.faultnet("out/parameters.prm", "Resume computation=true", "End time=2").stdout
        self.assertEqual(messages(log), [])
        (note,) = messages(log, "Note")
        self.assertIn("Mesh/Grading", note)

    def test_notes_on_z_in_two_dimensions_and_a_key_that_is_set_twice(self) -> None:
        model = self.write("model.prm", f"include {RIG}\nset End time = 1\nset End time = 2")
        log = self.faultnet(model, "Faults/Normal stress=1e7 - 2e4 * z", "--validate").stdout
        twice, depth = messages(log, "Note")
        self.assertRegex(twice, r"model.prm:3: End time = 2\n.*model.prm:2")
        self.assertIn("z is 0", depth)

    def test_a_table_that_is_mostly_missed(self) -> None:
        self.write("wide.csv", "0,1\n0.4,2")
        self.write("narrow.csv", "0,1\n0.01,2")
        self.write("deep.csv", "1,1\n2,2")
        for expression, ranges in [
            ('table("wide.csv", abs(y))', None),
            ('if(abs(x) < 0.01, table("narrow.csv", abs(x)), 1)', None),
            ('table("narrow.csv", abs(y))', r"narrow.csv runs from 0 to 0.01, but .* to 0\.[45]"),
            ('table("deep.csv", -abs(y))', r"deep.csv runs from 1 to 2, but .* -0\.[45]"),
        ]:
            with self.subTest(expression):
                warnings = self.warnings(RIG, f"Material/Density=2700 * {expression}")
                self.assertEqual(len(warnings), 1 if ranges else 0)
                self.assertRegex("".join(warnings), ranges or "^$")

    def test_a_law_is_not_blamed_for_its_trial_slip_rates(self) -> None:
        self.write("rates.csv", "1e-9,0\n1e-4,0.01")
        self.write("km.csv", "0,0.6\n0.0005,0.61")
        law = ["Faults/Friction law=custom", "Faults/Custom/State rate=0", "End time=1e-3"]
        coefficient = 'Faults/Custom/Friction coefficient=table("km.csv", x) + table("rates.csv", V)'
        (warning,) = messages(self.faultnet(self.including(RIG), *law, coefficient).stdout)
        self.assertIn("km.csv runs", warning)

    def test_ranks_pool_what_they_have_asked_for(self) -> None:
        self.write("narrow.csv", "0,2700\n0.01,2800")
        settings = ["Solver/Model name=tnnmg", "Mesh/Global refinements=3", "Body 2/Initial velocity=1e-6"]
        settings += ['Material/Density=table("narrow.csv", y)', "Boundary top/Velocity=1e-6 * t"]
        (alone,) = self.warnings(RIG, *settings)
        self.assertEqual(self.warnings(RIG, *settings, ranks=2), [alone])


if __name__ == "__main__":
    unittest.main()
