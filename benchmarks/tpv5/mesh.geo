// One side of the fault in cubes of 8 km, which faultnet grades toward the fault. The unit is 1 km.
// Mesh it with: gmsh -3 mesh.geo
Point(1) = {-24, 0, 0};
along[] = Extrude{48, 0, 0}{Point{1}; Layers{6};};
down[] = Extrude{0, 0, -24}{Curve{along[1]}; Layers{3}; Recombine;};
away[] = Extrude{0, 16, 0}{Surface{down[1]}; Layers{2}; Recombine;};

Physical Volume("rock") = {away[1]};
Physical Surface("fault") = {down[1]};
Physical Surface("surface") = {away[2]};
Physical Surface("far") = {away[0], away[{3:5}]};
