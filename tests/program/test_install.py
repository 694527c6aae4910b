"""An installed faultnet, plugins built against it, and the Debian package."""
import os
import shutil
import sys
import unittest

import numpy as np

from support import BUILD, COARSE_EVENT, ROOT, ProgramTest
from faultnet_report.output import read_table


class Configure(ProgramTest):
    def test_the_program_needs_no_catch2(self):
        # As for a newcomer, whose contrib/run installs no more than the program needs.
        self.execute(["cmake", "-S", ROOT, "-B", "build", "-DCMAKE_DISABLE_FIND_PACKAGE_Catch2=ON"])
        self.assertIn("unit.catch2_is_missing", (self.folder / "build/tests/CTestTestfile.cmake").read_text())


class Install(ProgramTest):
    def setUp(self):
        super().setUp()
        self.execute(["cmake", "--install", BUILD, "--prefix", self.folder / "first place"])
        self.prefix = (self.folder / "first place").rename(self.folder / "pre fix")
        self.program = self.prefix / "bin" / "faultnet"
        self.examples = self.prefix / "share" / "faultnet" / "examples"

    def build(self, name):
        """Copies an example's folder to a place with nothing beside it, and builds it there."""
        source = shutil.copytree(self.examples / name, self.folder / f"only {name}" / name)
        self.execute(["cmake", "-S", source, "-B", source / "build", f"-DCMAKE_PREFIX_PATH={self.prefix}"])
        self.execute(["cmake", "--build", source / "build"])
        return source / "input.prm"

    def test_the_examples_give_their_results(self):
        self.faultnet(self.examples / "shear-rig.prm", program=self.program, output="plain")
        plain = self.output("plain").probe("centre")
        for name in ("bathe", "subcycled-state"):
            self.faultnet(self.build(name), program=self.program)
            probe = self.output().probe("centre")
            self.assertNotEqual(list(probe["time"]), list(plain["time"]))
            np.testing.assert_allclose(
                np.interp(plain["time"], probe["time"], probe["shear_stress"]), plain["shear_stress"], rtol=5e-5
            )

        self.faultnet(self.build("frictional-heat"), program=self.program)
        np.testing.assert_allclose(
            read_table(self.folder / "out" / "frictional_heat.csv")["heat"],
            self.output().statistics["frictional_work"][-1],
            rtol=1e-4,
        )

        # The dip of the pressure is the porosity that has opened, less what has drained.
        self.faultnet(self.build("dilatancy"), program=self.program)
        probe = self.output().probe("centre")
        self.assertAlmostEqual(probe["porosity_change"][-1] / (1e-4 * np.log(10)), 1, places=3)
        self.assertAlmostEqual(np.trapz(probe["pore_pressure"], probe["time"]) / (-3e5 * np.log(10)), 1, places=2)
        np.testing.assert_allclose(probe["normal_stress"], 1e7 - probe["pore_pressure"], rtol=1e-9)

        flash = self.build("flash-heating")
        self.assertIn("monotone", self.faultnet(flash, "--check-law", program=self.program).stdout)
        self.assertIn("flash heating", self.faultnet(flash, "--list-plugins", program=self.program).stdout)
        including = self.write("elsewhere/input.prm", f"include {flash}")
        for settings in (
            [],
            ["Solver/Model name=tnnmg", "Faults/State discretization=backward euler"],
            ["Time integration/Model name=quasi-dynamic", "Material/Viscous time=0"],
        ):
            self.faultnet(including, *settings, program=self.program)
            self.assertAlmostEqual(
                self.output().probe("centre")["shear_stress"][-1] / 1e7, (0.6 + 0.005 * np.log(10) + 0.59) / 2, places=5
            )
        self.execute([self.prefix / "bin" / "faultnet-plot", "out"])
        self.assertIn("Slip rate", self.output().text("report.html"))

    def test_foreign_and_duplicate_libraries_are_refused(self):
        model = self.build("bathe")
        library = (model.parent / "build" / "libbathe.so").read_bytes()
        for content, words in [
            (library, "already is a time integrator called 'bathe'"),
            (library.replace(b"plugin interface 1", b"plugin interface 0"), "Rebuild"),
            (library.replace(b", deal.II 9", b", deal.II 8"), "deal.II 8"),
            (library + b"libdeal.ii.other.so\0", "linked to libdeal.ii.other.so"),
        ]:
            self.write("other.so", content)
            self.assertIn(
                words,
                self.faultnet(model, "Additional shared libraries=other.so", program=self.program, status=2).stderr,
            )

    @unittest.skipUnless(shutil.which("dpkg-shlibdeps"), "needs Debian's packaging tools")
    def test_the_debian_package_runs_the_spring_slider(self):
        self.execute(["cpack", "--config", BUILD / "CPackConfig.cmake", "-B", "package"])
        (package,) = self.folder.glob("package/*.deb")
        needs = self.execute(["dpkg-deb", "--field", package, "Depends"]).stdout
        for name in ("libdeal.ii", "libtrilinos-muelu", "libcholmod", "python3-h5py"):
            self.assertIn(name, needs)
        self.execute(["dpkg-deb", "--extract", package, "root"])
        usr = self.folder / "root" / "usr"
        places = {"PATH": f"{usr}/bin:{os.environ['PATH']}", "PYTHONPATH": f"{usr}/lib/python3/dist-packages"}
        settings = dict(setting.split("=") for setting in (*COARSE_EVENT, "Output directory=out"))
        script = f"import faultnet; faultnet.run('root/usr/share/faultnet/prm/spring-slider.prm', {settings})"
        self.execute([sys.executable, "-c", script], env=os.environ | places)
        self.assertAlmostEqual(self.output().events["onset"][0], 20, delta=0.5)


if __name__ == "__main__":
    unittest.main()
