#include "io/readers/text_table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include "core/log.hpp"
#include "core/settings.hpp"
#include "core/text.hpp"
#include "io/dataset/names.hpp"

namespace flamebrush::io {
namespace {

using Cells = std::vector<std::string>;

/// In order of preference. A blank stands for any run of blanks and tabs.
constexpr std::string_view separators = ";\t,| ";

/// Trimmed, unquoted, and without empty ones at the end. Between blanks, a bracket stays with the name before
/// it.
Cells split_cells(std::string_view line, char separator) {
  Cells cells(1);
  bool quoted = false;
  int depth = 0;
  for (const char letter : line) {
    const bool blank = letter == ' ' || letter == '\t';
    if (letter == '"') {
      quoted = !quoted;
    } else if (quoted || (separator == ' ' ? !blank || depth > 0 : letter != separator)) {
      const bool opens = letter == '(' || letter == '[';
      if (opens && separator == ' ' && cells.size() > 1 && cells.back().empty() && trim(line)[0] != letter) {
        cells.pop_back();
        cells.back() += ' ';
      }
      depth += opens ? 1 : (letter == ')' || letter == ']' ? -1 : 0);
      cells.back() += letter;
    } else if (separator != ' ' || !cells.back().empty()) {
      cells.emplace_back();
    }
  }
  for (std::string& cell : cells) cell = std::string(trim(cell));
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  return cells;
}

/// Also with a decimal comma, a typographic minus, or Fortran's 1.0-100 for 1.0E-100.
std::optional<double> cell_number(std::string cell) {
  for (std::size_t at = 0; (at = cell.find("−", at)) != std::string::npos;)
    cell.replace(at, std::string_view("−").size(), "-");
  if (const std::size_t comma = cell.find(','); comma != std::string::npos && comma + 1 < cell.size())
    cell[comma] = '.';
  if (const auto value = parse_number(cell)) return value;
  const std::size_t sign = cell.find_last_of("+-");
  if (sign == std::string::npos || sign + 4 != cell.size() || cell.find('.') > sign) return std::nullopt;
  return parse_number(cell.insert(sign, "e"));
}

std::size_t count_numbers(const Cells& cells) {
  return std::count_if(cells.begin(), cells.end(),
                       [](const std::string& cell) { return cell_number(cell).has_value(); });
}

std::size_t count_filled(const Cells& cells) {
  return cells.size() - std::count(cells.begin(), cells.end(), "");
}

/// Whether a cell is empty or a remark, rather than a number or a damaged one.
bool is_remark(const std::string& cell) {
  return cell.empty() ||
         (std::string_view("0123456789+-.#").find(cell[0]) == std::string_view::npos && !cell_number(cell));
}

/// The cells up to the last number, if the row is mostly numbers and else remarks; otherwise 0.
std::size_t data_width(const Cells& cells) {
  const std::size_t n_numbers = count_numbers(cells);
  const std::size_t n_remarks = std::count_if(cells.begin(), cells.end(), is_remark);
  if (n_numbers < 2 || 2 * n_numbers <= count_filled(cells) || n_numbers + n_remarks != cells.size())
    return 0;
  return cells.rend() - std::find_if_not(cells.rbegin(), cells.rend(), is_remark);
}

bool is_comment(std::string_view line) {
  line = trim(line);
  for (const char* spreadsheet_error : {"#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"}) {
    if (line.starts_with(spreadsheet_error)) return false;
  }
  return !line.empty() && std::string_view("#!%").find(line[0]) != std::string_view::npos;
}

/// Whether a row below the names holds their units.
bool is_unit_row(const Cells& cells) {
  // Letters alone are names, unless they are SI's own symbols.
  if (std::all_of(cells.begin(), cells.end(), [](const std::string& cell) { return cell.size() <= 1; }) &&
      join(cells).find_first_of("LlPh") != std::string::npos)
    return false;
  return std::all_of(cells.begin(), cells.end(), [](std::string_view cell) {
    if (cell == "c" || cell == "f" || cell == "F")
      return false;  // Likelier variables than temperature scales.
    return cell.empty() || cell == "-" || cell[0] == '(' || cell[0] == '[' || loose_unit(cell);
  });
}

class TableParser {
 public:
  TableParser(std::string_view text, const std::string& source, bool has_gaps)
      : lines_(split(text, '\n')), source_(source), has_gaps_(has_gaps) {}

  TextTable parse() {
    const auto variables = std::find_if(lines_.begin(), lines_.end(), [](const std::string& line) {
      return to_lower(trim(line)).starts_with("variables") && line.find('=') != std::string::npos;
    });
    if (variables != lines_.end()) {
      read_tecplot(variables - lines_.begin());
    } else {
      read_columns();
    }
    for (const bool comma : {false, true}) {
      const Mark& mark = marks_[comma];
      if (!mark.line || mark.is_decimal || (!comma && !marks_[true].line)) continue;
      fail(*mark.line, fmt::format("a {} before three digits may be a decimal mark or a thousands separator. "
                                   "Write the numbers like 1234.5.",
                                   comma ? "comma" : "point"));
    }
    return std::move(table_);
  }

 private:
  [[noreturn]] void fail(std::size_t line, const std::string& message) const {
    Place{source_, static_cast<int>(line + 1), 1}.fail(message);
  }

  double number(const std::string& cell, std::size_t line) {
    const std::optional<double> value = cell_number(cell);
    if (has_gaps_ && (cell.empty() || (value && std::isnan(*value)))) return NAN;
    if (!value || !std::isfinite(*value)) {
      fail(line, fmt::format("{} is not a finite number. Write it like 1.5e-3, or remove the row. For gaps, "
                             "add the key 'fill: nan'.",
                             cell.empty() ? "an empty cell" : "'" + cell.substr(0, 60) + "'"));
    }
    if (const std::size_t at = cell.find_first_of(".,"); at != std::string::npos) {
      Mark& mark = marks_[cell[at] == ','];
      if (!mark.line) mark.line = line;
      mark.is_decimal =
          mark.is_decimal || cell.size() - at != 4 || std::abs(*value) < 1 || std::abs(*value) >= 1000;
    }
    return *value;
  }

  /// The separator and the number of cells that most rows of numbers have.
  std::pair<char, std::size_t> find_dialect() const {
    constexpr int enough_rows = 200;
    std::pair<char, std::size_t> best;
    int most_rows = 0;
    for (const char separator : separators) {
      std::map<std::size_t, int> n_rows;
      for (const std::string& line : lines_) {
        const std::size_t width = is_comment(line) ? 0 : data_width(split_cells(line, separator));
        if (width > 0 && ++n_rows[width] > most_rows) {
          best = {separator, width};
          if (++most_rows == enough_rows) return best;
        }
      }
    }
    if (most_rows > 0) return best;
    Place{source_}.fail(
        "there is no row of two or more numbers. Is this a profile, with plain numbers in columns?");
  }

  /// A row that is half numbers is data, so that a damaged first row is not taken for a title.
  std::size_t find_first_row(char separator, std::size_t width) const {
    std::optional<std::size_t> first;
    for (std::size_t line = 0;; ++line) {
      const Cells cells = split_cells(lines_[line], separator);
      if (is_comment(lines_[line]) || cells.empty()) continue;
      if (data_width(cells) == width) return first.value_or(line);
      const bool is_data = count_filled(cells) >= 2 && 2 * count_numbers(cells) >= count_filled(cells);
      first = is_data ? std::optional(first.value_or(line)) : std::nullopt;
    }
  }

  void read_columns() {
    const auto [separator, width] = find_dialect();
    const std::size_t first = find_first_row(separator, width);
    const Cells header = find_header(first, separator, width);
    std::vector<Cells> rows;
    std::vector<bool> has_numbers;
    std::optional<std::size_t> footer;
    for (std::size_t line = first; line < lines_.size(); ++line) {
      Cells cells = split_cells(lines_[line], separator);
      if (cells.empty() || is_comment(lines_[line]) || cells == header) continue;
      if (count_numbers(cells) == 0) {
        footer = footer.value_or(line);
        continue;
      }
      if (footer) fail(*footer, "there is text between the rows of numbers. Keep one table in the file.");
      if (cells.size() < width ||
          !std::all_of(cells.begin() + static_cast<std::ptrdiff_t>(width), cells.end(), is_remark)) {
        fail(line, fmt::format("this row has {} values, but the others have {}. Is the file complete?",
                               cells.size(), width));
      }
      has_numbers.resize(width);
      for (std::size_t i = 0; i < width; ++i) has_numbers[i] = has_numbers[i] || !is_remark(cells[i]);
      rows.push_back(std::move(cells));
      table_.lines.push_back(static_cast<int>(line + 1));
    }
    if (footer) log::note(fmt::format("{}: the text from line {} on is ignored.", source_, *footer + 1));

    for (std::size_t i = 0; i < std::max(width, header.size()); ++i) {
      if (i < width && has_numbers[i]) {
        if (!header.empty()) table_.names.push_back(header[i]);
        std::vector<double>& column = table_.columns.emplace_back();
        for (std::size_t row = 0; row < rows.size(); ++row)
          column.push_back(number(rows[row][i], table_.lines[row] - 1));
      } else if (!header.empty() && !header[i].empty()) {
        log::note(fmt::format("{}: the column '{}' holds no numbers, and is left out.", source_, header[i]));
      }
    }
  }

  /// The nearest row above the numbers that has a name for each column, with the units of a row between.
  Cells find_header(std::size_t first, char separator, std::size_t n_cells) const {
    Cells units;
    for (std::size_t line = first; line-- > 0;) {
      std::string_view text = lines_[line];
      if (is_comment(text)) text.remove_prefix(std::min(text.find_first_not_of(" \t#!%"), text.size()));
      if (text.find_first_not_of(" \t-=+|;,") == std::string_view::npos) continue;
      for (const char candidate : separator + std::string(separators)) {
        Cells cells = split_cells(text, candidate);
        if (units.empty() && cells.size() <= n_cells && count_filled(cells) > 1 && is_unit_row(cells)) {
          units = cells;
          break;
        }
        // Only the rows' own separator can tell further names from the words of a title.
        const bool may_have_more = candidate == separator && separator != ' ';
        const bool may_be_title = candidate == ' ' && separator != ' ' && !is_comment(lines_[line]);
        if (cells.size() < n_cells || (cells.size() > n_cells && !may_have_more) || may_be_title ||
            count_numbers(cells) > 0)
          continue;
        for (std::size_t i = 0; i < units.size(); ++i) {
          const Spelling named = interpret_compact(cells[i]);
          if (units[i].empty() || units[i] == "-" || named.unit || named.possible_unit) continue;
          cells[i] += units[i][0] == '(' || units[i][0] == '[' ? " " + units[i] : " [" + units[i] + "]";
        }
        return cells;
      }
    }
    return {};
  }

  /// The number after "I=" and the like in a zone's header, in lower case and without blanks before "=".
  static std::optional<double> zone_count(const std::string& zone, char letter) {
    for (std::size_t at = 1; (at = zone.find(std::string{letter, '='}, at)) != std::string::npos; ++at) {
      if (zone[at - 1] != ' ' && zone[at - 1] != ',' && zone[at - 1] != '\t') continue;
      const std::string_view rest = trim(std::string_view(zone).substr(at + 2));
      return parse_number(rest.substr(0, rest.find_first_not_of("0123456789")));
    }
    return std::nullopt;
  }

  /// Tecplot's values stand between blanks or commas.
  static Cells tecplot_cells(std::string line) {
    const Cells cells = split_cells(line, ' ');
    if (cells.size() > 1 && count_numbers(cells) == cells.size()) return cells;
    std::replace_if(
        line.begin(), line.end(), [](char letter) { return letter == ',' || letter == ';'; }, ' ');
    return split_cells(line, ' ');
  }

  void read_tecplot(std::size_t line) {
    table_.is_tecplot = true;
    const std::size_t header_line = line;
    std::string names = lines_[line].substr(lines_[line].find('=') + 1);
    std::string zone;
    for (++line; line < lines_.size(); ++line) {
      const std::string lower = to_lower(trim(lines_[line]));
      const Cells cells = tecplot_cells(lower);
      if (is_comment(lower) || cells.empty()) continue;
      if (cell_number(cells[0])) break;
      const bool in_zone = !zone.empty() || lower.starts_with("zone") ||
                           (lower[0] != '"' && lower.find('=') != std::string::npos);
      (in_zone ? zone : names) += " " + (in_zone ? lower : lines_[line]);
    }
    for (std::size_t at = 0; (at = zone.find(" =")) != std::string::npos;) zone.erase(at, 1);
    bool quoted = false;
    for (char& letter : names) {
      quoted = quoted != (letter == '"');
      if (!quoted && (letter == ',' || letter == ';')) letter = ' ';
    }
    table_.names = split_cells(names, ' ');
    if (table_.names.size() < 2)
      fail(header_line, "VARIABLES needs a coordinate and at least one more name.");
    if (zone_count(zone, 'j').value_or(1) > 1 || zone_count(zone, 'k').value_or(1) > 1) {
      fail(header_line,
           "this zone has more than one dimension, but only 1D Tecplot files are read. Convert it to VTK.");
    }
    read_zone(line, zone_count(zone, 'i'), zone.find("block") != std::string::npos);
  }

  void read_zone(std::size_t line, std::optional<double> declared_rows, bool by_column) {
    std::vector<double> values;
    std::vector<int> value_lines;
    for (; line < lines_.size(); ++line) {
      if (is_comment(lines_[line])) continue;
      if (to_lower(trim(lines_[line])).starts_with("zone"))
        fail(line, "a profile needs one zone. Keep one in the file.");
      for (const std::string& cell : tecplot_cells(lines_[line])) values.push_back(number(cell, line));
      value_lines.resize(values.size(), static_cast<int>(line + 1));
    }
    const std::size_t n_columns = table_.names.size();
    const std::size_t n_rows = values.size() / n_columns;
    if (n_rows == 0 || values.size() % n_columns != 0 ||
        (declared_rows && *declared_rows != static_cast<double>(n_rows))) {
      Place{source_}.fail(fmt::format(
          "there are {} values, which is not {} for each of {} variables. Is the file complete?",
          values.size(), declared_rows ? fmt::format("I={}", *declared_rows) : "the same number", n_columns));
    }
    table_.columns.resize(n_columns);
    for (std::size_t i = 0; i < values.size(); ++i) {
      const std::size_t column = by_column ? i / n_rows : i % n_columns;
      table_.columns[column].push_back(values[i]);
      if (column == 0) table_.lines.push_back(value_lines[i]);
    }
  }

  std::vector<std::string> lines_;
  const std::string& source_;
  bool has_gaps_;
  TextTable table_;
  struct Mark {
    std::optional<std::size_t> line;  ///< Where a number first has it.
    bool is_decimal = false;          ///< Whether it stands somewhere where it cannot separate thousands.
  };
  std::array<Mark, 2> marks_;  ///< The point and the comma.
};

}  // namespace

TextTable parse_text_table(std::string_view text, const std::string& source, bool has_gaps) {
  return TableParser(text, source, has_gaps).parse();
}

}  // namespace flamebrush::io
