#include "io/readers/plotfile_header.hpp"

#include <fmt/core.h>

#include <cmath>

#include "core/settings.hpp"
#include "core/text.hpp"
#include "io/arrays/array.hpp"

namespace flamebrush::io::plotfile {
namespace {

constexpr Index max_index = Index{1} << 31;
constexpr Index max_variables = 100'000;
constexpr Index max_level = 30;

/// Reads lines, and words between blanks, commas and brackets.
class Scanner {
 public:
  Scanner(std::string_view text, const std::string& source) : text_(text), source_(source) {}

  [[noreturn]] void fail(const std::string& message) const {
    Place{source_, static_cast<int>(std::count(text_.begin(), text_.begin() + at_, '\n') + 1), 1}.fail(
        message);
  }

  /// The rest of the current line.
  std::string_view line() {
    if (at_ == text_.size()) fail("the file ends early. Is it complete?");
    const std::string_view rest = text_.substr(at_, text_.find('\n', at_) - at_);
    at_ = std::min(at_ + rest.size() + 1, text_.size());
    return trim(rest);
  }

  std::string_view word() {
    constexpr std::string_view separators = " \t\r\n(),";
    at_ = std::min(text_.find_first_not_of(separators, at_), text_.size());
    if (at_ == text_.size()) fail("the file ends early. Is it complete?");
    const std::string_view found = text_.substr(at_, text_.find_first_of(separators, at_) - at_);
    at_ += found.size();
    return found;
  }

  double number(std::string_view what) {
    const std::string_view text = word();
    const std::optional<double> value = parse_number(text);
    if (!value || !std::isfinite(*value))
      fail(fmt::format("expected {}, but found '{}'. Is the file damaged?", what, text.substr(0, 40)));
    return *value;
  }

  Index integer(std::string_view what, Index lowest, Index highest) {
    const double value = number(what);
    if (value != std::floor(value) || value < static_cast<double>(lowest) ||
        value > static_cast<double>(highest)) {
      fail(fmt::format("{} must be a whole number from {} to {}, but is {}. Is the file damaged?", what,
                       lowest, highest, value));
    }
    return static_cast<Index>(value);
  }

  /// Such as ((0,0,0) (7,7,7) (0,0,0)).
  Box box(int n_dimensions, Centring centring = Centring::cells) {
    Box cells = Box::of_shape({1, 1, 1});
    for (int axis = 0; axis < n_dimensions; ++axis)
      cells[axis].begin = integer("an index", -max_index, max_index);
    for (int axis = 0; axis < n_dimensions; ++axis)
      cells[axis].end = integer("an index", cells[axis].begin, max_index) + 1;
    for (int axis = 0; axis < n_dimensions; ++axis) {
      if ((integer("an index type", 0, 1) == 1) == (centring == Centring::nodes)) continue;
      fail(centring == Centring::cells ? "the data lies on nodes or faces, but only cell data is read."
                                       : "the mesh's mapping does not lie on nodes. Is the file damaged?");
    }
    check_shape(cells.shape(), source_);
    return cells;
  }

  /// Such as ((8, (64 11 52 0 1 12 0 1023)),(8, (8 7 6 5 4 3 2 1))).
  NumberType number_type() {
    integer("the length of a number format", 8, 8);
    const Index n_bits = integer("the bits of a number", 32, 64);
    for (int i = 1; i < 8; ++i) number("a number format");
    const Index size = integer("the bytes of a number", n_bits / 8, n_bits / 8);
    std::vector<Index> order;
    for (Index i = 0; i < size; ++i) order.push_back(integer("a byte order", 1, size));
    const NumberType type{NumberType::Kind::real, static_cast<int>(size),
                          std::is_sorted(order.begin(), order.end())};
    if (!type.is_supported() || !(type.big_endian || std::is_sorted(order.rbegin(), order.rend()))) {
      fail("the numbers are neither float32 nor float64 in a usual byte order.");
    }
    return type;
  }

  /// Moves to the next such letter.
  void skip_to(char letter) { at_ = std::min(text_.find(letter, at_), text_.size()); }
  bool is_at_end() const { return trim(text_.substr(at_)).empty(); }
  bool next_is(char letter) const { return trim(text_.substr(at_)).starts_with(letter); }

 private:
  std::string_view text_;
  const std::string& source_;
  std::size_t at_ = 0;
};

/// The line of refinement ratios may be blank or too long, so the domains give them.
void derive_ratio(const Header::Level& coarse, Header::Level& fine, const Scanner& scanner) {
  for (int axis = 0; axis < 3; ++axis) {
    const Range range = coarse.domain[axis];
    const Index ratio = fine.domain[axis].size() / range.size();
    if (ratio < 1 || ratio > 16 || fine.domain[axis] != Range{range.begin * ratio, range.end * ratio}) {
      scanner.fail(
          "the domain of a level does not refine the one before it by 1 to 16. Is the file damaged?");
    }
    fine.ratio[axis] = ratio;
  }
}

/// The codes are those of CoordType in AMReX_CoordSys.H.
Geometry read_geometry(Scanner& scanner, int n_dimensions) {
  constexpr Index cartesian = 0;
  constexpr Index spherical = 2;
  const Index code = scanner.integer("the coordinate system", cartesian, spherical);
  if (code == cartesian) return Geometry::planar;
  if (code == spherical || n_dimensions == 3) {
    scanner.fail(
        fmt::format("the coordinates are {}, but only Cartesian and axisymmetric (RZ) grids are supported.",
                    code == spherical ? "spherical" : "cylindrical in 3D"));
  }
  return Geometry::axisymmetric;
}

/// Among the lines that follow the levels, a mapped mesh has a path for each (PeleLMeX_Plot.cpp).
void read_mappings(Scanner& scanner, std::vector<Header::Level>& levels) {
  std::size_t n_found = 0;
  while (!scanner.is_at_end()) {
    const std::string_view line = scanner.line();
    if (line.ends_with("/Nu_nd") && n_found++ < levels.size()) levels[n_found - 1].mapping = line;
  }
  if (n_found > 0 && n_found != levels.size())
    scanner.fail("the mesh's mapping is not listed once for each level. Is the file complete?");
}

}  // namespace

Header parse_header(std::string_view text, const std::string& source) {
  Scanner scanner(text, source);
  Header header;
  if (scanner.line().starts_with("CheckPoint"))
    scanner.fail("this is a checkpoint, not a plotfile. Write a plotfile from it.");
  const Index n_variables = scanner.integer("the number of variables", 1, max_variables);
  scanner.line();
  for (Index i = 0; i < n_variables; ++i) header.variables.emplace_back(scanner.line());
  const int n = header.n_dimensions = static_cast<int>(scanner.integer("the number of dimensions", 1, 3));
  header.time = scanner.number("the time");
  header.levels.resize(scanner.integer("the finest level", 0, max_level) + 1);
  for (int axis = 0; axis < n; ++axis) header.lower[axis] = scanner.number("a coordinate");
  for (int axis = 0; axis < n; ++axis) {
    header.upper[axis] = scanner.number("a coordinate");
    if (header.upper[axis] <= header.lower[axis])
      scanner.fail("the domain has no extent. Is the file damaged?");
  }
  scanner.skip_to('(');
  for (std::size_t level = 0; level < header.levels.size(); ++level) {
    header.levels[level].domain = scanner.box(n);
    if (level > 0) derive_ratio(header.levels[level - 1], header.levels[level], scanner);
  }
  scanner.line();
  scanner.line();                                                                     // The steps.
  for (std::size_t level = 0; level < header.levels.size(); ++level) scanner.line();  // The spacings.
  header.geometry = read_geometry(scanner, n);
  scanner.number("the boundary width");
  for (Header::Level& level : header.levels) {
    scanner.number("a level");
    const Index n_blocks = scanner.integer("the number of boxes", 0, max_index);
    scanner.number("the time");
    scanner.number("the step");
    for (Index i = 0; i < 2 * n * n_blocks; ++i) scanner.number("a coordinate");
    level.prefix = scanner.word();
  }
  read_mappings(scanner, header.levels);
  return header;
}

LevelHeader parse_level_header(std::string_view text, int n_dimensions, const std::string& source,
                               Centring centring) {
  Scanner scanner(text, source);
  LevelHeader header;
  const Index version = scanner.integer("the version", 1, 4);
  scanner.number("the file layout");
  header.n_components = scanner.integer("the number of variables", 1, max_variables);
  const bool by_axis = scanner.next_is('(');
  for (int axis = 0; axis < n_dimensions; ++axis) {
    header.n_ghosts[axis] =
        axis == 0 || by_axis ? scanner.integer("the number of ghost cells", 0, 1024) : header.n_ghosts[0];
  }
  const Index n_blocks = scanner.integer("the number of boxes", 0, max_index);
  scanner.number("a checksum");
  for (Index i = 0; i < n_blocks; ++i) header.blocks.push_back({scanner.box(n_dimensions, centring)});
  scanner.integer("the number of blocks", n_blocks, n_blocks);
  for (LevelHeader::Block& block : header.blocks) {
    if (scanner.word() != "FabOnDisk:") scanner.fail("expected 'FabOnDisk:'. Is the file damaged?");
    block.file = scanner.word();
    block.offset = scanner.integer("an offset", 0, Index{1} << 53);
  }
  scanner.line();
  if (version > 1) {
    scanner.skip_to('(');
    header.type = scanner.number_type();
  }
  return header;
}

BlockHeader parse_block_header(std::string_view text, int n_dimensions, const std::string& source,
                               Centring centring) {
  const std::size_t end = text.find('\n');
  if (!text.starts_with("FAB ") || end == std::string_view::npos) {
    Place{source}.fail("a block does not start where its Cell_H says. Is the file complete?");
  }
  Scanner scanner(text.substr(0, end), source);
  scanner.word();
  BlockHeader header{scanner.number_type(), scanner.box(n_dimensions, centring)};
  header.n_components = scanner.integer("the number of variables", 1, max_variables);
  header.n_bytes = static_cast<Index>(end) + 1;
  return header;
}

std::optional<std::array<bool, 3>> parse_periodicity(std::string_view text) {
  std::optional<std::array<bool, 3>> periodic;
  for (const std::string& whole_line : split(text, '\n')) {
    // As "geometry.is_periodic = 1 1 0" or "geometry.is_periodic(nvals = 3)  :: [1, 1, 0]". The last one
    // counts.
    const std::string line = whole_line.substr(0, whole_line.find('#'));
    if (line.find("geometry.is_periodic") == std::string::npos ||
        line.find_first_of("=:") == std::string::npos)
      continue;
    periodic.emplace();
    int axis = 0;
    for (const char letter : line.substr(line.find_last_of("=:"))) {
      if (axis < 3 && (letter == '0' || letter == '1')) (*periodic)[axis++] = letter == '1';
    }
  }
  return periodic;
}

}  // namespace flamebrush::io::plotfile
