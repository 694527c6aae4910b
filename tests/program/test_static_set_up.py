"""The set-up of static bodies: the choice of a method, the limits, and the operator store."""
import re
import resource
import shutil
import signal
import subprocess
import unittest

from coarse_bp5 import BP5, COARSE, STATIC
from networks import QUASI_DYNAMIC, NetworkTest
from support import ProgramTest, command

CUT_SQUARE = """SetFactory("OpenCASCADE"); Mesh.MeshSizeMax = 20;
    Rectangle(1) = {-2e3, -200, 0, 4e3, 200}; Rectangle(2) = {-2e3, 0, 0, 4e3, 200}; Coherence;
    Physical Surface("rock") = {1, 2}; Physical Curve("fault") = Curve In BoundingBox{-3e3, -1, -1, 3e3, 1, 1};
    Physical Curve("outside") = {Curve In BoundingBox{-3e3, -201, -1, 3e3, -199, 1},
                                 Curve In BoundingBox{-3e3, 199, -1, 3e3, 201, 1}};"""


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
        with subprocess.Popen(
            command(BP5), cwd=self.folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
        ) as process:
            self.addCleanup(process.kill)
            self.assertTrue(any(line.startswith("Set-up: ") for line in process.stdout))
            process.send_signal(signal.SIGTERM)
            self.assertRegex(process.stdout.read(), r"^(Set-up: .*\n)*Error: .* while it was setting up")
        self.assertFalse((self.folder / "cache").exists())


class FarSlip(NetworkTest):
    """A compressed operator's errors grow with the slip, unless it is exact for that motion."""

    def creep(self, velocity, *settings, **options):
        self.mesh(CUT_SQUARE)
        common = (*QUASI_DYNAMIC, "End time=1e12", "Faults/Shear prestress=30e6", "Maximum time step=")
        common += (f"Boundary outside/Velocity=if(y > 0, 1e-9, -1e-9) * {velocity}",)
        return self.model("fault", *common, *settings, held=None, antiplane=True, **options).stdout

    def test_the_blocks_on_either_side_of_a_fault_through_one_body(self):
        screen = self.creep("1", f"{STATIC}Accuracy=1e-4")
        self.assertLess(float(re.search(r"Operator: good.* about (\S+) Pa", screen)[1]), 1e3)

    def test_the_verdict_objects_to_the_errors_of_another_motion(self):
        self.assertIn("Operator: DOUBTFUL", self.creep("(1 + x / 1e4)", f"{STATIC}Accuracy=1e-4"))

    def test_the_default_operator_keeps_up_with_such_a_motion_also_in_a_resumed_run(self):
        model = ("(1 + x / 1e4)", "End time=1e14", "Checkpointing/Steps between checkpoint=10")
        self.assertRegex(self.creep(*model), "(?s)accuracy becomes 1e-11.*Operator: good")
        shutil.copytree(self.folder / "out", self.folder / "again")
        shutil.rmtree(max((self.folder / "again").glob("restart/step-*"), key=lambda path: int(path.name[5:])))
        self.assertNotIn("outgrown", self.creep(*model, "Resume computation=true", output="again"))
        self.assert_same_files("out", "again", ["statistics.csv"])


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

    def test_runs_that_start_together_leave_one_whole_file(self):
        words = [command(BP5, *COARSE, "End time=0", f'{STATIC}Operator store="a store"', output=k) for k in range(4)]
        runs = [subprocess.Popen(run, cwd=self.folder, stdout=subprocess.PIPE, text=True) for run in words]
        for run in runs:
            self.assertNotRegex(run.communicate()[0], "Warning.*stored")
        self.assertIn("that is stored in a store/", self.run_for_a_while(store="a store"))
        self.assertEqual(len(list((self.folder / "a store").iterdir())), 1)

    def test_a_store_that_cannot_be_written_costs_only_a_warning(self):
        self.write("file", "")
        self.assertIn("Warning: it is not stored", self.run_for_a_while(store="file/store", ranks=2))
        self.assertNotIn("stored", self.run_for_a_while(store="none"))


if __name__ == "__main__":
    unittest.main()
