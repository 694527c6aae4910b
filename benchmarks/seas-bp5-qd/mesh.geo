// One side of the fault as two cubes, whose edge is the input's Length unit. faultnet grades them
// toward the fault. Mesh it with: gmsh -3 mesh.geo
Point(1) = {-1, 0, 0};
along[] = Extrude{2, 0, 0}{Point{1}; Layers{2};};
down[] = Extrude{0, 0, -1}{Curve{along[1]}; Layers{1}; Recombine;};
away[] = Extrude{0, 1, 0}{Surface{down[1]}; Layers{1}; Recombine;};

Physical Volume("rock") = {away[1]};
Physical Surface("fault") = {down[1]};
Physical Surface("far") = {away[0]};
Physical Surface("free") = {away[{2:5}]};
