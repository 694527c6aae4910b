"""Meshes from Gmsh, in all formats and shapes, and those that must be refused."""
import unittest

import numpy as np

from support import ROOT, ProgramTest
from faultnet_report.output import read_piece

BLOCKS = ROOT / "tests" / "data" / "blocks.prm"
GEOMETRY = """SetFactory("OpenCASCADE");
Mesh.MeshSizeMax = 0.5;
If (dimension == 2)
  Rectangle(1) = {0, -1, 0, 2, 1}; Rectangle(2) = {0, gap, 0, 2, 1};
  If (shared) BooleanFragments{Surface{1, 2}; Delete;}{} EndIf
  Physical Surface("below") = {1}; Physical Surface("above") = {2};
  Physical Curve("fault") = Curve In BoundingBox{-1, -0.01, -1, 3, gap + 0.01, 1};
  Physical Curve("bottom") = Curve In BoundingBox{-1, -1.01, -1, 3, -0.99, 1};
  Physical Curve("top") = Curve In BoundingBox{-1, 0.99, -1, 3, 2, 1};
  Physical Curve("sides") = {Curve In BoundingBox{-1, -2, -1, 0.01, 2, 1}, Curve In BoundingBox{1.99, -2, -1, 3, 2, 1}};
Else
  Box(1) = {0, 0, -1, 2, 1, 1}; Box(2) = {0, 0, 0, 2, 1, 1};
  If (shared) BooleanFragments{Volume{1, 2}; Delete;}{} EndIf
  Physical Volume("below") = {1}; Physical Volume("above") = {2};
  sides() = Surface{:};
  fault() = Surface In BoundingBox{-1, -1, -0.01, 3, 2, 0.01};
  bottom() = Surface In BoundingBox{-1, -1, -1.01, 3, 2, -0.99};
  top() = Surface In BoundingBox{-1, -1, 0.99, 3, 2, 1.01};
  sides() -= {fault(), bottom(), top()};
  Physical Surface("fault") = {fault()}; Physical Surface("bottom") = {bottom()};
  Physical Surface("top") = {top()}; Physical Surface("sides") = {sides()};
EndIf
If (!shared) MeshSize{1:2^dimension} = 0.35; EndIf
"""
BOXES = "Transfinite Curve{:} = 4; Transfinite Surface{:}; Recombine Surface{:}; Transfinite Volume{:};"
GRADED_TETRAHEDRA = ("Mesh/Cell size at faults=0.3 + x", "Mesh/Grading=9")


class Gmsh(ProgramTest):
    def mesh(self, *options, dimension=2, shared=1, gap=0, extra="", geometry=GEOMETRY):
        self.write("mesh.geo", f"dimension = {dimension}; shared = {shared}; gap = {gap};\n{geometry}{extra}\n")
        self.execute(["gmsh", f"-{dimension}", "mesh.geo", *options])
        return self.folder / "mesh.msh"

    def press(self, *settings, dimension=2, status=0, **options):
        free, zero = ("free; ", "0; ") if dimension == 2 else ("free; free; ", "0; 0; ")
        return self.faultnet(
            BLOCKS,
            f"Dimension={dimension}",
            "Geometry/Model name=gmsh",
            "Geometry/Gmsh/Mesh file=mesh.msh",
            "Geometry/Gmsh/Faults=fault",
            "Faults/Normal stress=initial equilibrium",
            f"Boundary bottom/Velocity={free}0",
            f"Boundary top/Traction={zero}-1e4",
            "Postprocess/Probes/Probe p/Position=0.7, 0" + ".3, 0" * (dimension - 2),
            *settings,
            status=status,
            **options,
        )

    def test_all_shapes_and_formats_pass_the_patch_test(self):
        for dimension, shared, extra, options in [
            (2, 1, "", ["-format", "msh41"]),
            (2, 0, "", ["-format", "msh22"]),
            (2, 1, "Reverse Surface{2};", ["-bin"]),
            (2, 0, "Recombine Surface{:}; Mesh.RecombinationAlgorithm = 3;", ["-format", "msh22", "-bin"]),
            (3, 1, "", ["-format", "msh22"]),
            (3, 0, "", []),
            (3, 1, BOXES, []),
        ]:
            with self.subTest((dimension, shared, extra, options)):
                self.mesh(*options, dimension=dimension, shared=shared, extra=extra)
                self.press("Mesh/Global refinements=1", dimension=dimension)
                np.testing.assert_allclose(self.output().probe("p")["normal_stress"], 1e4, rtol=1e-6)

    def test_ranks_refine_their_own_shares_of_simplices_to_the_same_mesh(self):
        for dimension, settings in [(2, ("Mesh/Cell size at faults=0.1", "Mesh/Grading=20")), (3, GRADED_TETRAHEDRA)]:
            with self.subTest(dimension):
                self.mesh(dimension=dimension, shared=0)
                settings += ("Mesh/Global refinements=1", "Solver/Model name=tnnmg")
                meshes = []
                for ranks in (1, 3):
                    self.press(*settings, dimension=dimension, ranks=ranks)
                    np.testing.assert_allclose(self.output().probe("p")["normal_stress"], 1e4, rtol=1e-6)
                    pieces = [read_piece(path) for path in self.folder.glob("out/solution/00000-bodies*.vtu")]
                    cells = [piece["points"][piece["connectivity"]].reshape(-1, 3 * dimension + 3) for piece in pieces]
                    self.assertEqual(len(cells), ranks)
                    # A cell at the fault counts as three, and the shares differ by at most two cells.
                    at_fault = [(share[:, dimension - 1 :: 3] == 0).sum(axis=1) == dimension for share in cells]
                    self.assertLessEqual(np.ptp([np.where(flags, 3, 1).sum() for flags in at_fault]), 2 * 3)
                    meshes.append(np.unique(np.concatenate(cells), axis=0))
                np.testing.assert_array_equal(*meshes)

    def refuse(self, *expected, settings=()):
        message = self.press(*settings, status=2).stderr
        for pattern in expected:
            self.assertRegex(message, pattern)

    def test_bad_meshes_are_refused_with_names_and_coordinates(self):
        place = r"at \(-?[\d.]+, -?[\d.]+"
        self.mesh(geometry=GEOMETRY.replace('Physical Curve("sides")', "sides()"))
        self.refuse("Body '(below|above)' has an untagged face " + place)
        self.mesh(shared=0, gap=0.2)
        self.refuse("fault 'fault' do not touch", place)
        self.mesh(
            geometry=GEOMETRY.replace('Physical Curve("fault") =', "f() =").replace(
                'Physical Curve("bottom")',
                'Physical Curve("fault") = {f(0)}; Physical Curve("second") = {f(1)}; Physical Curve("bottom")',
            ),
            shared=0,
        )
        self.refuse("'fault' lies on the outer surface, for instance " + place, "Other side")
        self.refuse(
            "'fault' and 'other' both have the face " + place,
            settings=[
                "Geometry/Gmsh/Faults=fault, other",
                "Geometry/Gmsh/Lower sides=fault, fault",
                "Geometry/Gmsh/Upper sides=second, top",
            ],
        )
        self.refuse("Did you mean 'fault'", settings=["Geometry/Gmsh/Faults=falt"])

        path = self.mesh("-format", "msh22")
        lines = path.read_text().splitlines()
        last_node = lines.index("$EndNodes") - 1
        moved = lines[last_node].split()[0] + " 1.97 0.02 0"
        path.write_text("\n".join([*lines[:last_node], moved, *lines[last_node + 1 :]]))
        self.refuse("'above' lie on the same side of their face " + place, "inverted")
        path.write_text("\n".join(lines[:30]))
        self.refuse("mesh.msh:30", "cut off")
        self.refuse("not a Gmsh mesh", settings=["Geometry/Gmsh/Mesh file=mesh.geo"])

    def test_the_wedge_slips_in_its_patch(self):
        self.faultnet(ROOT / "prm" / "subduction-wedge.prm", "End time=40")
        run = self.output()
        self.assertGreater(len(run.events["onset"]), 1)
        self.assertTrue(np.all((run.events["hypocentre_x"] > 0.4) & (run.events["hypocentre_x"] < 1.5)))
        self.assertGreater(run.probe("patch")["slip"][-1], 0)


if __name__ == "__main__":
    unittest.main()
