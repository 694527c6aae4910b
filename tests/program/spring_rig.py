"""A rig with closed forms: tests/data/spring-rig.prm."""
from support import ROOT, ProgramTest

SPRING_RIG = ROOT / "tests" / "data" / "spring-rig.prm"
STIFFNESS = 1e10
NORMAL_STRESS = 1e7
DAMPING = (1e10 * 2700) ** 0.5 / 2


def slip_weakening(static, dynamic, distance=1):
    return (
        "Faults/Friction law=slip weakening",
        "Faults/Initial state=",
        f"Faults/Slip weakening/Static friction={static}",
        f"Faults/Slip weakening/Dynamic friction={dynamic}",
        f"Faults/Slip weakening/Weakening distance={distance}",
    )


class SpringRigTest(ProgramTest):
    def rig(self, *settings, integrator="quasi-dynamic", output="out"):
        self.faultnet(SPRING_RIG, f"Time integration/Model name={integrator}", *settings, output=output)
        return self.output(output)
