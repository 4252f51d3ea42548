#pragma once

#include <string>
#include <vector>

namespace flamebrush::figure {

/// How to draw one of an analysis's tables.
///
/// Rows are told apart by the columns `by`, and then by filter width and snapshot. The first of these that
/// varies makes the curves of a figure, and the others make further figures. Against `width`, the rows of
/// `per_snapshot` become a time series, and those of a single width become bars.
struct Plot {
  enum class Kind {
    lines,
    bars,     ///< One for each value of x, which may be text.
    heat_map  ///< x and y hold the centres of equal bins.
  };
  enum class Spacing {
    linear,
    from_zero,  ///< Linear, with zero in view.
    logarithmic,
    automatic  ///< Logarithmic if the values are positive and far apart, and else from zero.
  };

  struct Column {
    std::string name;
    std::string label;  ///< By default, the name.
    std::string unit;   ///< By default, that of the column, or else the rows' own column `unit`.
    Spacing spacing = Spacing::linear;
    bool operator==(const Column&) const = default;
  };

  /// The rows in which a column holds one of these texts or whole numbers.
  struct Rows {
    std::string column;
    std::vector<std::string> texts;
    bool operator==(const Rows&) const = default;
  };

  Kind kind = Kind::lines;
  std::string part;  ///< Of the table's name, as in Study::add_row.
  std::string caption;
  Rows only;  ///< By default, all rows.
  Column x;
  Column y;
  Column colour;
  std::string spread;  ///< The column of a band's half height. The band ends at the columns min and max.
  std::vector<Column> by;
  Rows reference;  ///< Drawn black and dashed; those of width 0 appear beside every width.
  std::vector<Column>
      beside;             ///< Further columns, drawn like y. With these, all rows make figures, not curves.
  bool diagonal = false;  ///< Whether a heat map shows the line y = x.

  bool operator==(const Plot&) const = default;
};

}  // namespace flamebrush::figure
