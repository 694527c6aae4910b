"""The two methods for the static bodies of quasi-dynamic models, on ranks and threads."""
import re
import shutil
import tarfile
import unittest

import numpy as np

from coarse_bp5 import BP5, COARSE, STATIC
from spring_rig import SPRING_RIG, slip_weakening
from support import ROOT, ProgramTest

RESUME = "Resume computation=true"
# Two non-matching blocks that settle, whose normal stress follows the slip, under a drive that changes.
BLOCKS = (
    "Time integration/Model name=quasi-dynamic",
    "Mesh/Global refinements=3",
    "Gravity=9.81",
    "End time=20",
    "Boundary bottom/Velocity=0; 0",
    "Boundary top/Velocity=1e-4 * (1 + sin(t)); 0",
    "Boundary top/Free while settling=y",
    "Faults/Normal stress=coupled",
    "Faults/Normal prestress=1e4",
    "Postprocess/Probes/Probe rock/Position=0.3, 0.4",
)
# No direct effect, so that the steps are implicit.
STIFF = ("Time integration/Model name=quasi-dynamic", *slip_weakening(0.6, 0.6), "Mesh/Global refinements=3")
STIFF += ("Faults/Shear prestress=6e6 - 1e4 * x", "End time=100", "Postprocess/Probes/Probe rock/Position=0.2, 0.3")
MODELS = {
    "half-space": (BP5, *COARSE),
    "blocks": (ROOT / "tests" / "data" / "blocks.prm", *BLOCKS),
    "stiff": (SPRING_RIG, *STIFF),
}


class Methods(ProgramTest):
    def ends(self, name):
        """The last row of the slip, of the works and of the displacement at a point in the rock."""
        run = self.output(name)
        slip = next(column for column in run.statistics if re.fullmatch("mean_slip_(1|fault)", column))
        rock = run.probe("rock")
        motion = np.linalg.norm([rock[column][-1] for column in rock if column.startswith("displacement")])
        self.assertLess(abs(run.statistics["energy_residual"]).max(), 1e-3)
        return [run.statistics[column][-1] for column in (slip, "strain_energy")] + [motion]

    def test_ranks_threads_and_multigrid_give_the_same_run(self):
        for name, model in MODELS.items():
            with self.subTest(name):
                self.faultnet(*model)
                self.faultnet(*model, "-j2", output="threads")
                self.assert_same_files("out", "threads")
                for method, ranks in ("automatic", 3), ("multigrid", 2):
                    screen = self.faultnet(*model, f"{STATIC}Method={method}", ranks=ranks, output=method).stdout
                    self.assertIn(f"on {ranks} ranks", screen)
                    self.assertEqual("multigrid solve in each stage" in screen, method == "multigrid")
                    np.testing.assert_allclose(self.ends(method), self.ends("out"), rtol=2e-4)

    def test_a_steady_drive_as_one_load_is_the_same_as_one_that_could_change(self):
        self.faultnet(*MODELS["half-space"], "End time=1e8")
        self.faultnet(
            *MODELS["half-space"], "End time=1e8", "Boundary far/Velocity=0.5e-9 + 1e-40 * t; 0; 0", output="t"
        )
        np.testing.assert_allclose(self.ends("t"), self.ends("out"), rtol=1e-5)

    def test_a_killed_run_resumes_to_the_same_bytes_or_on_other_ranks(self):
        for method, ranks in ("condensed", 2), ("multigrid", 1):
            with self.subTest(method):
                model = (*MODELS["half-space"], f"{STATIC}Method={method}", "Checkpointing/Steps between checkpoint=40")
                self.faultnet(*model, ranks=ranks, output=method)
                # As if it had been killed after the last checkpoint but one.
                for copy in "same", "other":
                    shutil.rmtree(self.folder / copy, ignore_errors=True)
                    shutil.copytree(self.folder / method, self.folder / copy)
                    shutil.rmtree(max((self.folder / copy).glob("restart/step-*"), key=lambda p: int(p.name[5:])))
                self.assertIn("Resuming", self.faultnet(*model, RESUME, ranks=ranks, output="same").stdout)
                self.assert_same_files(method, "same")
                self.faultnet(*model, RESUME, ranks=3 - ranks, output="other")
                np.testing.assert_allclose(self.ends("other"), self.ends(method), rtol=1e-4)

    def test_new_loading_rates_take_over_from_where_the_old_ones_were(self):
        rig = (SPRING_RIG, *STIFF, "Faults/Locked segments=1", "Checkpointing/Allow changed model=true")
        self.faultnet(*rig, "End time=10")
        for end in 20, 30:
            self.faultnet(*rig, RESUME, f"End time={end}", "Boundary top/Velocity=-3e-6", ranks=2)
        stress = self.output().probe("centre")["shear_stress"]
        np.testing.assert_allclose(stress[-1] - stress[0], 1e10 * (10 * 1e-6 - 20 * 3e-6), rtol=1e-7)

    def test_a_fault_that_was_locked_for_a_while_goes_on_with_the_stress_that_it_has(self):
        rig = (SPRING_RIG, *STIFF, "Checkpointing/Allow changed model=true", "Resume computation=auto")
        # The two take different steps, whose errors must be below what is compared.
        rig += ("Time integration/Tolerance=1e-5",)
        for method in "condensed", "multigrid":
            for end, locked in (100, 0), (110, 1), (111, 0):
                changes = (f"End time={end}", f"Faults/Locked segments={locked}", f"{STATIC}Method={method}")
                self.faultnet(*rig, *changes, output=method)
        np.testing.assert_allclose(self.ends("condensed"), self.ends("multigrid"), rtol=1e-5)

    def test_a_checkpoint_of_the_release_resumes_under_mpirun(self):
        with tarfile.open(ROOT / "tests" / "data" / "conventions-of-0.1.0.tar.gz") as archive:
            archive.extractall(self.folder)
        for end, words in (50, "stay idle"), (60, "on 2 ranks"):
            self.assertIn(words, self.faultnet("edges.prm", f"End time={end}", RESUME, output="edges", ranks=2).stdout)
        self.faultnet("edges.prm", "End time=60")
        slips = [self.output(name).statistics["mean_slip_1"][-1] for name in ("edges", "out")]
        np.testing.assert_allclose(*slips, rtol=1e-3)


if __name__ == "__main__":
    unittest.main()
