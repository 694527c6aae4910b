// The faults of TPV14 in a square of rock, in kilometres. Mesh it with: gmsh -2 mesh.geo
Point(1) = {-50, -50, 0, 25};
Point(2) = {50, -50, 0, 25};
Point(3) = {50, 50, 0, 25};
Point(4) = {-50, 50, 0, 25};
Line(1) = {1, 2};
Line(2) = {2, 3};
Line(3) = {3, 4};
Line(4) = {4, 1};
Curve Loop(1) = {1:4};
Plane Surface(1) = {1};

// The main fault has vertices at the ends of the patch in which the rupture starts.
size = 1.8;
Point(5) = {-16, 0, 0, size};
Point(6) = {-9.5, 0, 0, size};
Point(7) = {-6.5, 0, 0, size};
Point(8) = {0, 0, 0, size};
Point(9) = {12, 0, 0, size};
Point(10) = {12 * Cos(Pi / 6), -12 * Sin(Pi / 6), 0, size};
Line(5) = {5, 6};
Line(6) = {6, 7};
Line(7) = {7, 8};
Line(8) = {8, 9};
Line(9) = {8, 10};
Curve{5:9} In Surface{1};

// Every cell is split into quadrilaterals, so none is left a triangle.
Mesh.RecombinationAlgorithm = 0;
Recombine Surface{1};
Mesh.SubdivisionAlgorithm = 1;

Physical Surface("rock") = {1};
Physical Curve("main") = {5:8};
Physical Curve("branch") = {9};
Physical Curve("outside") = {1:4};
