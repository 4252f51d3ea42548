#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/chemistry_source.hpp"
#include "core/settings.hpp"
#include "core/table.hpp"
#include "flamelet/manifolds/manifold.hpp"

namespace flamebrush::flamelet {

/// What a table type computes.
struct Tabulation {
  struct Figure {
    Variable variable;
    double value;
  };

  ChemistrySource chemistry;
  std::vector<Figure> summary;
  /// The positions [m] of the columns' values, which makes them a 1D dataset; empty if they have no place.
  std::vector<double> x;
  std::vector<Column> columns;
  std::vector<double> times;  ///< [s]; if there are any, the columns hold one profile after another.
  std::optional<Manifold> manifold;
  /// By column of the manifold, the most by which states with the same controls differ, as a share of its
  /// peak.
  std::vector<double> ambiguities;
  std::vector<Table> tables;  ///< Each becomes a CSV file.
};

/// One file in tables/ defines each type, and tabulate.cpp lists them.
struct TableType {
  std::string name;
  std::vector<std::string> keys;  ///< Besides `type`.
  Tabulation (*compute)(const Setting& table);
  std::vector<std::string> parts;  ///< The names of the tables that it may give.
};

TableType autoignition_table();
TableType equilibrium_table();
TableType fgm_table();
TableType free_flame_table();
TableType quenching_table();
TableType reactor_table();
TableType redim_table();
TableType strained_flames_table();

}  // namespace flamebrush::flamelet
