// n by n faults, each 2 km long and turned a little, 3 km apart. With is_one, they are one group.
DefineConstant[n = 10, is_one = 0];
side = 3000 * (n + 1);
Point(1) = {0, 0, 0, 1500}; Point(2) = {side, 0, 0, 1500}; Point(3) = {side, side, 0, 1500}; Point(4) = {0, side, 0, 1500};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};
Curve Loop(1) = {1:4};
Plane Surface(1) = {1};
For i In {0:n * n - 1}
  x = 3000 * (1 + i % n);
  y = 3000 * (1 + Floor(i / n));
  Point(10 + 2 * i) = {x - 1000, y - 200 * Sin(i), 0, 400};
  Point(11 + 2 * i) = {x + 1000, y + 200 * Sin(i), 0, 400};
  Line(10 + i) = {10 + 2 * i, 11 + 2 * i};
  Curve{10 + i} In Surface{1};
  If (!is_one)
    Physical Curve(Sprintf("fault %g", i)) = {10 + i};
  EndIf
EndFor
If (is_one)
  Physical Curve("fault") = {10:9 + n * n};
EndIf
Physical Surface("rock") = {1};
Physical Curve("outside") = {1:4};
