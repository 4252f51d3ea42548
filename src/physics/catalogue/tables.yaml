lookup(table, f):
  about: f, any function of the local state, as a table of `tables` gives it at the data's controls
  kind: function
lookup_beta(table, f, variance):
  about: >
    Favre mean of a table's f at the Favre-filtered controls, with a beta distribution of this variance for the
    first control and a delta for each other's coordinate
  kind: function
  reference: Kulkarni 2013, eq. 3.13-3.28
table_control(table, i):
  about: A table's control variable i, counted from 1, formed from the data
  kind: function
table_coordinate(table, i):
  about: The same, scaled to run from 0 to 1 between the table's limits, and held within them
  unit: "1"
  kind: function
table_excess(table):
  about: The farthest that a control lies beyond the table's limits, as a share of that control's whole range
  unit: "1"
  kind: function
outside(table, margin=0.01):
  about: 1 where the data lies outside a table by more than the margin, else 0; its mean is the share outside
  unit: "1"
  kind: function
  formula: table_excess(table) > margin
