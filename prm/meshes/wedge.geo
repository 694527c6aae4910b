// A laboratory wedge on a dipping conveyor. The two bodies are meshed separately.
// Mesh it with: gmsh -2 wedge.geo

dip = 15 * Pi / 180;
length = 2;      // of the wedge's base
toe = 0.03;      // height of the wedge at the trench
slab = 0.1;      // thickness of the conveyor
spare = 0.1;     // by which the conveyor is longer at each end
size = 0.08;

c = Cos(dip);
s = Sin(dip);

Point(1) = {0, 0, 0, size};
Point(2) = {length * c, -length * s, 0, size};
Point(3) = {length * c, toe, 0, size};
Point(4) = {0, toe, 0, size};
Line(1) = {1, 2};
Line(2) = {2, 3};
Line(3) = {3, 4};
Line(4) = {4, 1};
Curve Loop(1) = {1:4};
Plane Surface(1) = {1};

Point(5) = {-spare * c, spare * s, 0, size};
Point(6) = {(length + spare) * c, -(length + spare) * s, 0, size};
Point(7) = {(length + spare) * c - slab * s, -(length + spare) * s - slab * c, 0, size};
Point(8) = {-spare * c - slab * s, spare * s - slab * c, 0, size};
Line(5) = {5, 6};
Line(6) = {6, 7};
Line(7) = {7, 8};
Line(8) = {8, 5};
Curve Loop(2) = {5:8};
Plane Surface(2) = {2};

Physical Surface("wedge") = {1};
Physical Surface("slab") = {2};
Physical Curve("wedge base") = {1};
Physical Curve("slab top") = {5};
Physical Curve("backstop") = {2};
Physical Curve("drive") = {7};
Physical Curve("free") = {3, 4, 6, 8};
