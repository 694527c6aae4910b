"""Each side of a fault has its own material there."""
import unittest

import numpy as np

from spring_rig import SpringRigTest, slip_weakening

# The fault starts 1 MPa above its constant strength.
RELAXATION = (*slip_weakening(0.6, 0.6), "Faults/Shear prestress=7e6", "Boundary top/Velocity=0", "End time=0.02")


def first_rate(lower, upper):
    return 1e6 * (1 / np.sqrt(lower) + 1 / np.sqrt(upper))


class SideMaterials(SpringRigTest):
    def test_an_expression_may_jump_at_the_fault(self):
        for condition in ("y < 0", "y <= 0", "y < 1e-3 * sin(9 * x + 1)"):
            with self.subTest(condition):
                run = self.rig(*RELAXATION, f"Material/Shear modulus=if({condition}, 4e10, 1e9)")
                np.testing.assert_allclose(run.probe("centre")["slip_rate"][0], first_rate(2700 * 4e10, 2700 * 1e9))
                # The harmonic mean of the moduli, times the slip of two springs in series.
                np.testing.assert_allclose(run.events["moment"], [1e6], rtol=0.01)
        run = self.rig(*RELAXATION, "Material/Density=if(y < 0, 3000, 1000)", "Geometry/Layered blocks/Length=3")
        np.testing.assert_allclose(run.probe("centre")["slip_rate"][0], first_rate(3e13, 1e13))

    def test_a_continuous_field_has_its_value_on_the_fault(self):
        for field in ("exp(3 * y + x)", "(1 + sqrt(abs(y)))", "if(x < 0, 5, 1)"):
            with self.subTest(field):
                run = self.rig(*RELAXATION, f"Material/Shear modulus=1e10 * {field}", "Mesh/Global refinements=1")
                np.testing.assert_allclose(run.probe("centre")["slip_rate"][0], first_rate(2.7e13, 2.7e13), rtol=1e-9)


if __name__ == "__main__":
    unittest.main()
