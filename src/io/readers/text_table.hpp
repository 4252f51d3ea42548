#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace flamebrush::io {

/// Columns of finite numbers, as a text file has them.
struct TextTable {
  std::vector<std::string> names;  ///< With any unit, as in "T [K]". Empty if the file has no header.
  std::vector<std::vector<double>> columns;
  std::vector<int> lines;  ///< Of each row, from 1.
  bool is_tecplot = false;
};

/// Reads Tecplot ASCII, or columns between commas, semicolons, tabs, bars or blanks, with decimal points or
/// commas, below any title rows. Throws InputError, naming `source` and the line. If it `has_gaps`, an empty
/// cell or nan is NaN.
TextTable parse_text_table(std::string_view text, const std::string& source, bool has_gaps = false);

}  // namespace flamebrush::io
