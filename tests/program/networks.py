"""Meshes with faults inside the rock, and a test case that runs them."""
import numpy as np

from support import ROOT, ProgramTest

STRESS_DROP = ROOT / "tests" / "data" / "stress-drop.prm"
# The stress drop of that input times 1 km, over the shear modulus.
UNIT_SLIP = 0.1
QUASI_DYNAMIC = ("Time integration/Model name=quasi-dynamic", "Time integration/Step control=", "End time=10")
QUADRILATERALS = "Mesh.RecombinationAlgorithm = 0; Recombine Surface{1}; Mesh.SubdivisionAlgorithm = 1;"


def square(faults, half_width, near, far):
    """A square of rock with polylines in it, each a (name, points). Lines that meet have a point in common."""
    numbers = {}
    text = []

    def point(place, size):
        key = tuple(np.round(place, 6) + 0.0)
        if key not in numbers:
            numbers[key] = len(numbers) + 1
            text.append(f"Point({numbers[key]}) = {{{key[0]}, {key[1]}, 0, {size}}};")
        return numbers[key]

    corners = [point(half_width * np.array(signs), far) for signs in [(-1, -1), (1, -1), (1, 1), (-1, 1)]]
    text += [f"Line({i + 1}) = {{{corners[i]}, {corners[(i + 1) % 4]}}};" for i in range(4)]
    text.append('Curve Loop(1) = {1:4}; Plane Surface(1) = {1}; Physical Surface("rock") = {1};')
    text.append('Physical Curve("outside") = {1:4};')
    groups, n_lines = {}, 4
    for name, points in faults:
        ends = [point(place, near) for place in points]
        for a, b in zip(ends, ends[1:]):
            n_lines += 1
            text.append(f"Line({n_lines}) = {{{a}, {b}}}; Curve{{{n_lines}}} In Surface{{1}};")
            groups.setdefault(name, []).append(str(n_lines))
    text += [f'Physical Curve("{name}") = {{{", ".join(lines)}}};' for name, lines in groups.items()]
    return "\n".join(text) + "\n"


def random_network(random, dimension):
    """Lines or discs of about 1 km that cut each other anyhow, all in the group `faults`."""
    text = 'SetFactory("OpenCASCADE"); Mesh.MeshSizeMax = 1500;\n'
    n = 6 if dimension == 2 else 3
    for k in range(101, 101 + n):
        x, y, z = random.uniform(-400, 400, 3)
        u, v, w = random.normal(size=3)
        if dimension == 2:
            u, v = 900 * np.array([u, v]) / np.hypot(u, v)
            text += f"Point({k}) = {{{x - u}, {y - v}, 0}}; Point({k + n}) = {{{x + u}, {y + v}, 0}};"
            text += f"Line({k}) = {{{k}, {k + n}}};\n"
        else:
            text += f"Disk({k}) = {{{x}, {y}, {z}, 900}};"
            text += f"Rotate {{{{{u}, {v}, {w}}}, {{{x}, {y}, {z}}}, {random.uniform(1, 2)}}} {{Surface{{{k}}};}}\n"
    cells, faces = ("Surface", "Curve") if dimension == 2 else ("Volume", "Surface")
    shape = (
        "Rectangle(1) = {-2e3, -2e3, 0, 4e3, 4e3};" if dimension == 2 else "Box(1) = {-2e3, -2e3, -2e3, 4e3, 4e3, 4e3};"
    )
    return f"""{text}{shape}
        BooleanFragments{{{cells}{{1}}; Delete;}}{{{faces}{{101:{100 + n}}}; Delete;}}
        inner[] = {faces} In BoundingBox{{-1900, -1900, -1900, 1900, 1900, 1900}};
        outer[] = {faces}{{:}}; outer[] -= inner[];
        MeshSize{{Point In BoundingBox{{-1900, -1900, -1900, 1900, 1900, 1900}}}} = 300;
        Physical {cells}("rock") = {cells}{{:}};
        Physical {faces}("faults") = {{inner[]}}; Physical {faces}("outside") = {{outer[]}};"""


def probes(**places):
    return tuple(f"Postprocess/Probes/Probe {name}/Position=" + ", ".join(map(str, at)) for name, at in places.items())


class NetworkTest(ProgramTest):
    def mesh(self, geometry, *options, dimension=2):
        self.dimension = dimension
        self.write("mesh.geo", geometry + "\n")
        self.execute(["gmsh", f"-{dimension}", "mesh.geo", "-v", "2", *options])

    def model(self, faults, *settings, held="outside", antiplane=False, **options):
        """Runs the last mesh."""
        n = 1 if antiplane else self.dimension
        common = [f"Dimension={self.dimension}", "Geometry/Gmsh/Mesh file=mesh.msh", f"Geometry/Gmsh/Faults={faults}"]
        common += [f"Boundary {held}/Velocity=" + "; ".join("0" * n)] if held else []
        common += {
            1: ["Deformation=antiplane", "Material/Poisson ratio="],
            2: [],
            3: ["Faults/Shear prestress=33e6; 0"],
        }[n]
        return self.faultnet(STRESS_DROP, *common, *settings, **options)

    def last(self, probe, column="slip"):
        return self.output().probe(probe)[column][-1]
