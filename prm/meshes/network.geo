// A strike-slip zone of eleven faults, seen from above, in kilometres.
Point(1) = {-150, -150, 0}; Point(2) = {150, -150, 0}; Point(3) = {150, 150, 0}; Point(4) = {-150, 150, 0};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};
Curve Loop(1) = {1:4};
Plane Surface(1) = {1};

// Three main faults, with a step-over from each to the next. Faults that meet share a point.
Point(10) = {-21, 0, 0};     Point(11) = {-16, 0, 0};   Point(12) = {-8, 0, 0};
Point(13) = {-9.5, -0.5, 0}; Point(14) = {-4, -0.5, 0}; Point(15) = {4.5, -0.5, 0};
Point(16) = {3, -1, 0};      Point(17) = {10, -1, 0};   Point(18) = {17, -1, 0};
Line(10) = {10, 11}; Line(11) = {11, 12};
Line(12) = {13, 14}; Line(13) = {14, 15};
Line(14) = {16, 17}; Line(15) = {17, 18};

// Two branches, and a fault that crosses.
Point(20) = {3, -2.6, 0};  Line(20) = {14, 20};
Point(21) = {16, -2.9, 0}; Line(21) = {17, 21};
Point(22) = {-17.5, 4, 0}; Point(23) = {-14.5, -4, 0}; Line(22) = {22, 11}; Line(23) = {11, 23};

// Five that stand alone.
Point(30) = {-6, 3.5, 0};    Point(31) = {2.5, 2.9, 0}; Line(30) = {30, 31};
Point(32) = {2, 2.4, 0};     Point(33) = {10, 1.6, 0};  Line(31) = {32, 33};
Point(34) = {-4, -6, 0};     Point(35) = {6, -7, 0};    Line(32) = {34, 35};
Point(36) = {-11, -4.8, 0};  Point(37) = {-3, -5.5, 0}; Line(33) = {36, 37};
Point(38) = {16, -1.5, 0};   Point(39) = {23, -2.2, 0}; Line(34) = {38, 39};

// The cells must follow the faults.
faults[] = {10:15, 20:23, 30:34};
Curve{faults[]} In Surface{1};

// Cells of 750 m along the faults. faultnet refines them.
Field[1] = Distance;
Field[1].CurvesList = {faults[]};
Field[2] = MathEval;
Field[2].F = "0.75 + 0.5 * F1";
Background Field = 2;
Mesh.MeshSizeExtendFromBoundary = 0;

Physical Surface("rock") = {1};
Physical Curve("outside") = {1:4};
Physical Curve("main west") = {10, 11};
Physical Curve("main centre") = {12, 13};
Physical Curve("main east") = {14, 15};
Physical Curve("branch centre") = {20};
Physical Curve("branch east") = {21};
Physical Curve("crossing") = {22, 23};
Physical Curve("minor 1") = {30};
Physical Curve("minor 2") = {31};
Physical Curve("minor 3") = {32};
Physical Curve("minor 4") = {33};
Physical Curve("minor 5") = {34};
