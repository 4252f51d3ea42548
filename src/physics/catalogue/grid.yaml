x: {about: First coordinate, unit: m}
y: {about: Second coordinate, unit: m}
z: {about: Third coordinate, unit: m}
t: {about: Time of the snapshot, unit: s}
cell_volume:
  about: Volume of a cell, with a depth of 1 m along an axis of one point; on axisymmetric data, of its ring
  unit: m^3
level:
  about: Level of a refined mesh that a cell is on; 0 is the coarsest
  kind: input
  unit: "1"
fluid_fraction:
  about: Share of a cell that is fluid; it weights every statistic
  kind: input
  unit: "1"
  formula: 1
pi: {about: The circle's constant, formula: 3.141592653589793, unit: "1"}
identity:
  about: The unit tensor
  unit: "1"
  formula: vector(vector(1, 0, 0), vector(0, 1, 0), vector(0, 0, 1))
sym(a):
  about: Symmetric part of a tensor
  kind: function
  formula: (a + transpose(a)) / 2
skew(a):
  about: Antisymmetric part of a tensor
  kind: function
  formula: (a - transpose(a)) / 2
dev(a):
  about: Deviatoric (traceless) part of a tensor
  kind: function
  formula: a - identity * (trace(a) / 3)
mean(f):
  about: Volume average of f over the snapshot
  kind: function
plane_mean(f, along):
  about: Average of f over each plane of the snapshot across x, y or z
  kind: function
