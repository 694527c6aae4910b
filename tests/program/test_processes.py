"""Fluids and heat on faults against closed forms, in every regime, on ranks and resumed."""
import math
import unittest

import h5py
import numpy as np

from networks import QUASI_DYNAMIC, NetworkTest, probes, square
from spring_rig import SPRING_RIG, slip_weakening
from support import ROOT
from faultnet.pictures import read_last_faults

BLOCKS = ROOT / "tests" / "data" / "blocks.prm"
BP6 = ROOT / "benchmarks" / "seas-bp6-a" / "input.prm"
TPV105 = ROOT / "benchmarks" / "tpv105-2d" / "input.prm"
erfc = np.vectorize(math.erfc)


def keys(section, **values):
    return tuple(f"Faults/{section}/{key.replace('_', ' ')}={value}" for key, value in values.items())


def fluid(**well):
    """It has a diffusivity of 1 m^2/s, and takes up 1e-9 m^3 per square metre and Pa."""
    medium = keys("Fluid diffusion", Width=1, Permeability=1e-12, Viscosity=1e-3, Porosity=0.1, Compressibility=1e-8)
    return ("Faults/Processes=fluid diffusion", *medium, *keys("Fluid diffusion/Well w", **well))


def heat(width, thermal=1e-6, hydraulic=1e-4):
    zone = keys(
        "Thermal pressurization", Half_width=width, Thermal_diffusivity=thermal, Hydraulic_diffusivity=hydraulic
    )
    rock = keys("Thermal pressurization", Initial_temperature=400, Heat_capacity=2.7e6, Pressurization_factor=1e5)
    return ("Faults/Processes=thermal pressurization", *zone, *rock)


class Processes(NetworkTest):
    def test_slip_driven_by_a_well_is_self_similar(self):
        """Viesca (2021), for (f s - T0) / (f dp) = 0.25 and 0.5."""
        model = (*slip_weakening(0.6, 0.6), "Faults/Initial slip rate=", *fluid(Position="0, 0", Pressure=10e6))
        model += ("Faults/Fluid diffusion/Well centre/Rate=0", "End time=250e3", "Mesh/Grading=0.02")
        model += ("Mesh/Cell size at faults=60 + max(abs(x) - 1700, 0)", "Mesh/Polynomial degree=3")
        for share, front, middle, integrator in [
            (0.25, 1.5786, 0.9315, "quasi-dynamic"),
            (0.5, 0.7916, 0.3699, "automatic"),
        ]:
            with self.subTest(integrator):
                self.faultnet(
                    BP6,
                    *model,
                    f"Faults/Shear prestress={30e6 - share * 6e6}",
                    f"Time integration/Model name={integrator}",
                )
                probe = self.output().probe("x00")
                late = probe["time"] > 60e3
                expected = middle * 6e6 * np.sqrt(4 * probe["time"][late]) / 32.04e9
                np.testing.assert_allclose(probe["slip"][late], expected, rtol=0.02)
                with h5py.File(self.folder / "out" / "fault_history.h5") as history:
                    fault = history["faults/1"]
                    x, slip, pressure = fault["points"][:, 0], fault["slip"][-1], fault["pore_pressure"][-1]
                np.testing.assert_allclose(pressure, 10e6 * erfc(np.abs(x) / 1e3), atol=2e4)
                self.assertAlmostEqual(np.abs(x[slip > 1e-4 * slip.max()]).max() / (1e3 * front), 1, delta=0.02)

    def slide(self, *settings):
        """At 1 m/s from the start, since the sample is stiff and is driven fast."""
        model = (*slip_weakening(0.6, 0.6), "Boundary top/Velocity=1", "Material/Shear modulus=1e13")
        model += ("Material/Density=1e-7", "Material/Viscous time=0")
        self.faultnet(SPRING_RIG, *model, *settings)
        probe = self.output().probe("centre")
        return {name: column[probe["slip"] > 0.01] for name, column in probe.items()}

    def test_thermal_pressurization_meets_both_limits(self):
        """Rice (2006): slip on a plane, and a zone that keeps its heat and fluid."""
        for integrator in ("automatic", "quasi-dynamic"):
            with self.subTest(integrator):
                chosen = f"Time integration/Model name={integrator}"
                probe = self.slide(*heat(0), "End time=10", chosen)
                slip = probe["slip"] / 0.9801
                np.testing.assert_allclose(probe["shear_stress"], 6e6 * np.exp(slip) * erfc(np.sqrt(slip)), rtol=0.005)
                np.testing.assert_allclose(probe["temperature"] - 400, 11 / 1e5 * probe["pore_pressure"], rtol=1e-3)
                probe = self.slide(*heat(0.01, 0, 0), "End time=3", chosen)
                np.testing.assert_allclose(probe["shear_stress"], 6e6 * np.exp(-probe["slip"] / 1.1280), rtol=0.005)
                np.testing.assert_allclose(probe["normal_stress"] + probe["pore_pressure"], 1e7, rtol=1e-9)

    def test_an_explicit_step_heats_no_further_than_the_strength_lasts(self):
        """A thin, sealed zone loses its strength within a step, and the mesh cannot resolve that."""
        model = ("Mesh/Cell size at faults=720 * (1 + max(abs(x + 10e3) - 4e3, 0) / 1000)", "Mesh/Polynomial degree=3")
        model += (
            "End time=1.2",
            *keys("Thermal pressurization", Half_width=1e-5, Hydraulic_diffusivity=0, Thermal_diffusivity=0),
        )
        self.assertIn("Resolution: DOUBTFUL", self.faultnet(TPV105, *model).stdout)
        probe = self.output().probe("x-09")
        self.assertAlmostEqual(np.ptp(probe["pore_pressure"]) / probe["normal_stress"][0], 1, delta=0.01)

    def test_the_verdict_sees_weakening_by_heat_and_wells_in_coarse_cells(self):
        model = (
            *slip_weakening(0.6, 0.6),
            "Boundary top/Velocity=1",
            "Material/Shear modulus=1e9",
            "End time=0.1",
            *QUASI_DYNAMIC,
        )
        self.assertIn("Resolution: DOUBTFUL", self.faultnet(SPRING_RIG, *model, *heat(1e-5, 0, 0)).stdout)
        self.assertIn("Resolution: good. The process zone", self.faultnet(SPRING_RIG, *model, *heat(0.1, 0, 0)).stdout)
        coarse = ("Mesh/Cell size at faults=5e3", "Mesh/Grading=1e-3")
        self.assertIn("Wells: DOUBTFUL", self.faultnet(BP6, *coarse, "End time=86400").stdout)
        self.assertNotIn("Wells", self.faultnet(BP6, "End time=86400").stdout)

    def test_a_law_feels_a_field(self):
        """Friction that falls with the temperature as the effective stress would with the pressure."""
        law = ("Faults/Friction law=custom", "Faults/Initial state=1", "Faults/Custom/State rate=0")
        law += ("Faults/Custom/Friction coefficient=0.6 * (1 - (temperature - 400) / 100)",)
        dry = (*heat(0.01, 0, 0), "Faults/Thermal pressurization/Pressurization factor=0", "End time=3")
        for integrator in ("automatic", "quasi-dynamic"):
            probe = self.slide(*dry, *law, f"Time integration/Model name={integrator}")
            np.testing.assert_allclose(probe["shear_stress"], 6e6 * np.exp(-probe["slip"] / 1.1280), rtol=0.005)

    def test_fluid_passes_a_junction(self):
        """Three like arms, with a well on one. A third of the pressure comes back reversed, and two thirds pass."""
        arms = [("a", [(-1500, 0), (0, 0)]), ("b", [(0, 0), (1500, 0)]), ("c", [(0, 0), (900, 1200)])]
        self.mesh(square(arms, 4000, 30, 1500))
        model = (*QUASI_DYNAMIC, *fluid(Position="-200, 0", Rate=1e-5), "End time=4e4", "Maximum time step=")
        model += ("Faults/Shear prestress=0", "Mesh/Polynomial degree=2", *probes(a=(-400, 0), b=(150, 0), c=(90, 120)))
        model += ("Postprocess/List of postprocessors=visualization",)

        def free(distance):
            u = distance / 400
            return 1e-5 / 1e-9 * 200 * (math.exp(-u * u) / math.sqrt(math.pi) - u * math.erfc(u))

        for ranks in (1, 2):
            self.model("a, b, c", *model, ranks=ranks)
            for name, expected in {
                "a": free(200) - free(600) / 3,
                "b": 2 / 3 * free(350),
                "c": 2 / 3 * free(350),
            }.items():
                self.assertAlmostEqual(self.last(name, "pore_pressure") / expected, 1, delta=5e-3, msg=name)
        self.model("a, b, c", *model, "Fault c/Processes=none")
        self.assertAlmostEqual(self.last("b", "pore_pressure") / free(350), 1, delta=5e-3)
        pictured = read_last_faults(self.folder / "out")["pore_pressure"]
        self.assertAlmostEqual(np.nanmax(pictured) / free(0), 1, delta=0.05)

    def test_a_well_in_three_dimensions_has_the_logarithm_of_its_radius(self):
        """Steady flow to a drained circle, from a well that is thinner than the cells or wider, or has a rate."""
        model = ("Dimension=3", "Geometry/Layered blocks/Length=2", "Geometry/Layered blocks/Thicknesses=2, 2")
        model += (
            "Mesh/Cell size at faults=0.12 + 0.4 * sqrt(x^2 + y^2)",
            "Mesh/Grading=20",
            "Mesh/Polynomial degree=2",
        )
        model += ("Boundary bottom/Velocity=0; 0; 0", "Boundary top/Velocity=0; 0; 0", *QUASI_DYNAMIC)
        model += ("Faults/Locked segments=1", "Faults/Fluid diffusion/Drained segments=x^2 + y^2 > 0.8^2")
        model += (*probes(near=(0.25, 0, 0), far=(0, 0.5, 0)), "Postprocess/List of postprocessors=statistics")
        self.faultnet(BLOCKS, *model, *fluid(Position="0, 0, 0", Rate=2 * math.pi * 1e-9 * 500))
        near, far = self.last("near", "pore_pressure"), self.last("far", "pore_pressure")
        self.assertAlmostEqual((near - far) / (500 * math.log(2)), 1, delta=0.01)
        outer = 0.25 * math.exp(near / 500)
        for radius, tolerance in [(1e-3, 0.01), (0.13, 0.08)]:
            self.faultnet(BLOCKS, *model, *fluid(Position="0, 0, 0", Pressure=1e3, Radius=radius))
            expected = 1e3 * math.log(outer / 0.25) / math.log(outer / radius)
            self.assertAlmostEqual(self.last("near", "pore_pressure") / expected, 1, delta=tolerance)

    def test_a_hot_rupture_is_the_same_in_every_way_of_running_it(self):
        model = ("Mesh/Cell size at faults=720 * (1 + max(abs(x + 10e3) - 4e3, 0) / 1000)", "Mesh/Polynomial degree=3")
        model += ("End time=1.6", "Checkpointing/Steps between checkpoint=70", *fluid(Position="-9e3, 0", Rate=0.01))
        model += ("Faults/Processes=thermal pressurization, fluid diffusion",)
        self.faultnet(TPV105, *model, output="first")
        expected = self.output("first").probe("x-09")
        self.assertGreater(expected["temperature"][-1], 1000)
        self.assert_resumes(TPV105, *model, "-j2", first="first", files=["probes/x-09.csv"])
        self.resume_earlier(TPV105, *model, first="first", ranks=2)
        np.testing.assert_allclose(self.output().probe("x-09")["temperature"], expected["temperature"], rtol=1e-8)

        model += ("Time integration/Model name=automatic",)
        self.faultnet(TPV105, *model, output="implicit")
        for column in ("temperature", "pore_pressure", "slip"):
            self.assertAlmostEqual(
                self.output("implicit").probe("x-09")[column][-1] / expected[column][-1], 1, delta=0.04
            )
        self.assert_resumes(TPV105, *model, first="implicit", files=["probes/x-09.csv"])

    def test_heat_passes_through_a_switch_and_a_checkpoint(self):
        """All of the frictional work is in the temperature of a zone that loses none."""
        model = ("Material/Shear modulus=1e7", "Faults/Normal stress=1e5", "Faults/Shear prestress=6e4", "End time=100")
        model += (
            "Faults/Dieterich/b=0.015",
            "Boundary top/Velocity=1e-5",
            *heat(1e-4, 0, 0),
            "Material/Viscous time=1e-2",
        )
        model += ("Time integration/Model name=switching", "Checkpointing/Steps between checkpoint=150")
        self.assertIn("lose their inertia", self.faultnet(SPRING_RIG, *model, output="first").stdout)
        run = self.output("first")
        warming = run.statistics["frictional_work"][-1] / (2.7e6 * 1e-4 * math.sqrt(2 * math.pi))
        self.assertAlmostEqual((run.probe("centre")["temperature"][-1] - 400) / warming, 1, delta=2e-3)
        self.assert_resumes(SPRING_RIG, *model, first="first", files=["probes/centre.csv"])

    def test_what_cannot_be_obeyed_is_refused_with_the_reason(self):
        well = "Faults/Fluid diffusion/Well centre/"
        coarse = ("Mesh/Cell size at faults=5e3", "Mesh/Grading=1e-3", "End time=1")
        for input_file, settings, reason in [
            (BP6, [well + "Pressure=1e6"], "either a Rate or a Pressure"),
            (BP6, [well + "Position=0, 9e3"], "from the nearest fault"),
            (
                BP6,
                keys("Fluid diffusion/Well w", Position="10, 0", Pressure=1e6),
                "gives the pressure at the node here",
            ),
            (BP6, [well + "Position=0"], "2 coordinates"),
            (BP6, [well + "Rate=x"], "at one place"),
            (BP6, [well + "Rate=1 / (t - 0.5)"], "infinite"),
            (BP6, ["Faults/Fluid diffusion/Width="], "no default"),
            (BP6, ["Faults/Fluid diffusion/Drained segments=1"], "no effect"),
            (BP6, ["Faults/Processes=fluid difusion"], "Did you mean 'fluid diffusion'"),
            (BP6, ["Faults/Processes=fluid diffusion, fluid diffusion"], "once"),
            (TPV105, ["Faults/Initial slip rate="], "psi has no default"),
            (TPV105, heat(0, 0), "infinitely hot"),
        ]:
            with self.subTest(settings[-1]):
                self.assertIn(reason, self.faultnet(input_file, *coarse, *settings, status=2).stderr)
        self.assertIn("Choose it with Faults/Processes", self.faultnet(BP6, *coarse, "Faults/Processes=none").stdout)
        changed = ("Resume computation=true", "Checkpointing/Allow changed model=true")
        self.assertIn("faults/processes", self.faultnet(BP6, *coarse, *changed, status=2).stderr)


if __name__ == "__main__":
    unittest.main()
