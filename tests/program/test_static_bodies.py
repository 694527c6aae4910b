"""The static bodies of quasi-dynamic models: their two methods, on ranks and threads, and the operator store."""
import re
import resource
import shutil
import signal
import subprocess
import tarfile
import unittest

import numpy as np

from spring_rig import SPRING_RIG, slip_weakening
from support import ROOT, ProgramTest, command

BP5 = ROOT / "benchmarks" / "seas-bp5-qd" / "input.prm"
STATIC = "Solver/Static bodies/"
RESUME = "Resume computation=true"
# BP5's first rupture and its afterslip, on a mesh that is far too coarse for it.
COARSE = (
    "Mesh/Polynomial degree=1",
    "Mesh/Cell size at faults=7e3 + 4 * max(max(abs(x) - 49e3, -z - 39e3), 0)",
    "Geometry/Gmsh/Length unit=128e3",
    "End time=1e5",
    "Postprocess/Probes/Probe rock/Position=0, 9e3, -5e3",
    "Postprocess/Probes/Steps between rows=1000",
)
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

    def test_a_checkpoint_of_the_release_resumes_under_mpirun(self):
        with tarfile.open(ROOT / "tests" / "data" / "conventions-of-0.1.0.tar.gz") as archive:
            archive.extractall(self.folder)
        for end, words in (50, "stay idle"), (60, "on 2 ranks"):
            self.assertIn(words, self.faultnet("edges.prm", f"End time={end}", RESUME, output="edges", ranks=2).stdout)
        self.faultnet("edges.prm", "End time=60")
        slips = [self.output(name).statistics["mean_slip_1"][-1] for name in ("edges", "out")]
        np.testing.assert_allclose(*slips, rtol=1e-3)


class Limits(ProgramTest):
    def test_a_model_that_cannot_fit_is_refused_with_its_need(self):
        def limit():
            resource.setrlimit(resource.RLIMIT_AS, (4 << 30, 4 << 30))

        needs = []
        for size in 450, 225:
            finer = f"Mesh/Cell size at faults={size} + 4 * max(max(abs(x) - 50e3, -z - 40e3), 0)"
            message = self.execute(command(BP5, finer, "Mesh/Grading=0.02"), 2, preexec_fn=limit).stderr
            needs.append(float(re.search(r"Cell size at faults.*\n.*would need (\d+) GB", message)[1]))
        self.assertAlmostEqual(needs[1] / needs[0], 4, delta=1.5)
        self.assertFalse((self.folder / "out").exists())

    def test_a_run_with_few_stages_is_not_condensed(self):
        finer = (*COARSE, "Mesh/Global refinements=1", "--validate")
        self.assertRegex(self.faultnet(BP5, *finer, "End time=0").stdout, "multigrid.*would take as long as")
        self.assertRegex(self.faultnet(BP5, *finer).stdout, r"Condensing .* about \d+ MB")
        self.assertEqual(list(self.folder.iterdir()), [])

    def test_a_signal_ends_the_set_up_at_once(self):
        with subprocess.Popen(command(BP5), cwd=self.folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as process:
            self.addCleanup(process.kill)
            self.assertTrue(any(line.startswith("Set-up: ") for line in process.stdout))
            process.send_signal(signal.SIGTERM)
            self.assertRegex(process.stdout.read(), r"^(Set-up: .*\n)*Error: .* while it was setting up")
        self.assertFalse((self.folder / "cache").exists())


class Store(ProgramTest):
    def run_for_a_while(self, *settings, store="store", **options):
        return self.faultnet(BP5, *COARSE, "End time=3", f"{STATIC}Operator store={store}", *settings, **options).stdout

    def test_friction_prestress_and_rates_reuse_the_operator(self):
        self.assertIn("It is stored", self.run_for_a_while(output="first"))
        self.assertIn("that is stored in", self.run_for_a_while())
        self.assert_same_files("first", "out")
        others = ("Faults/Dieterich/b=0.02", "Faults/Shear prestress=15e6; 0", "Faults/Normal stress=3e7")
        others += ("Faults/Prescribed slip rate=2e-9; 1e-9 * t", "Boundary far/Velocity=1e-9; 0; 0")
        self.assertIn("that is stored in", self.run_for_a_while(*others, ranks=2))

    def test_another_mesh_material_or_boundary_makes_its_own(self):
        changes = (
            "Material/Poisson ratio=0.25",
            "Material/Poisson ratio=0.250001",
            "Material/S wave speed=3464.001",
            "Material/S wave speed=if(abs(x) + y - z < 3e3, 3464.1, 3464)",
            "Geometry/Gmsh/Length unit=128.001e3",
            "Boundary far/Velocity=0.5e-9; 0; free",
            "Faults/Prescribed segments=abs(x) > 45e3 || -z > 39.999e3",
            f"{STATIC}Accuracy=1e-6",
        )
        for change in changes:
            self.assertIn("It is stored", self.run_for_a_while(change), change)
        self.assertEqual(len(list((self.folder / "store").iterdir())), len(changes))

    def test_a_damaged_or_stale_file_is_made_again(self):
        self.run_for_a_while("Material/Poisson ratio=0.3", store="other")
        self.run_for_a_while(output="first")
        (file,), (other,) = ((self.folder / name).iterdir() for name in ("store", "other"))
        whole = file.read_bytes()
        for content in b"", whole[:-64], whole[:9000] + bytes([whole[9000] ^ 1]) + whole[9001:], other.read_bytes():
            file.write_bytes(content)
            self.assertIn("is made again", self.run_for_a_while())
            self.assertTrue(file.read_bytes() == whole)
            self.assert_same_files("first", "out")

    def test_a_store_that_cannot_be_written_costs_only_a_warning(self):
        self.write("file", "")
        self.assertIn("Warning: it is not stored", self.run_for_a_while(store="file/store", ranks=2))
        self.assertNotIn("stored", self.run_for_a_while(store="none"))


if __name__ == "__main__":
    unittest.main()
