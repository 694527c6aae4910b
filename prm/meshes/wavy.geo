// Two blocks with a sinusoidal fault, meshed together. faultnet splits them along it.
// Mesh it with: gmsh -2 wavy.geo

length = 5;
height = 1;
amplitude = 0.01;
n_waves = 4;
n = 128;         // cells along the fault
far = 0.5;       // cell size at the top and the bottom

For i In {0:n}
  Point(100 + i) = {length * (i / n - 0.5), amplitude * Cos(2 * Pi * n_waves * i / n), 0, length / n};
EndFor
Spline(1) = {100:100 + n};
Transfinite Curve{1} = n + 1;

Point(1) = {-length / 2, -height, 0, far};
Point(2) = {length / 2, -height, 0, far};
Point(3) = {length / 2, height, 0, far};
Point(4) = {-length / 2, height, 0, far};
Line(2) = {100, 1};
Line(3) = {1, 2};
Line(4) = {2, 100 + n};
Line(5) = {100 + n, 3};
Line(6) = {3, 4};
Line(7) = {4, 100};
Curve Loop(1) = {2, 3, 4, -1};
Plane Surface(1) = {1};
Curve Loop(2) = {1, 5, 6, 7};
Plane Surface(2) = {2};

Physical Surface("lower block") = {1};
Physical Surface("upper block") = {2};
Physical Curve("wavy") = {1};
Physical Curve("bottom") = {3};
Physical Curve("top") = {6};
Physical Curve("sides") = {2, 4, 5, 7};
