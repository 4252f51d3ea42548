#include <algorithm>
#include <cassert>
#include <cmath>

#include "fuzz.hpp"
#include "io/readers/text_table.hpp"

void flamebrush::fuzz::parse(std::string_view text) {
  const io::TextTable table = io::parse_text_table(text, "fuzz");
  assert(table.names.empty() || table.names.size() == table.columns.size());
  for (const std::vector<double>& column : table.columns) {
    assert(column.size() == table.lines.size());
    assert(std::all_of(column.begin(), column.end(), [](double value) { return std::isfinite(value); }));
  }
}
