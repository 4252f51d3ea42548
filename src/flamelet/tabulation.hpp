#pragma once

#include <string>
#include <vector>

#include "core/chemistry_source.hpp"
#include "core/settings.hpp"
#include "flamebrush/core/snapshot.hpp"

namespace flamebrush::flamelet {

/// What a table type computes.
struct Tabulation {
  struct Figure {
    Variable variable;
    double value;
  };
  struct Column {
    Variable variable;
    std::vector<double> values;
  };

  ChemistrySource chemistry;
  std::vector<Figure> summary;
  /// The positions [m] of the columns' values, which makes them a 1D dataset; empty if they have no place.
  std::vector<double> x;
  std::vector<Column> columns;
};

/// One file in tables/ defines each type, and tabulate.cpp lists them.
struct TableType {
  std::string name;
  std::vector<std::string> keys;  ///< Besides `type`.
  Tabulation (*compute)(const Setting& table);
};

TableType equilibrium_table();
TableType free_flame_table();
TableType reactor_table();

}  // namespace flamebrush::flamelet
