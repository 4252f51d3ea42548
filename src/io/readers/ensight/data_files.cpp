#include "io/readers/ensight/data_files.hpp"

#include <fmt/core.h>

#include <charconv>
#include <cmath>
#include <utility>

#include "core/settings.hpp"
#include "core/text.hpp"
#include "io/arrays/gaps.hpp"

namespace flamebrush::io::ensight {
namespace {

using Kind = Encoding::Kind;

constexpr Index line_bytes = 80;
constexpr Index number_bytes = 4;
constexpr Index max_part = 65536;

/// Takes the items of a file in turn, in any encoding.
class Cursor {
 public:
  Cursor(DataFile file, Encoding encoding) : file_(std::move(file)), encoding_(encoding) {
    constexpr Index max_text = Index{1} << 30;
    if (encoding_.kind != Kind::text) return;
    if (file_.size > max_text) fail("it is text of over 1 GiB. Write it as binary.");
    text_ = bytes_at(0, file_.size);
  }

  const Encoding& encoding() const { return encoding_; }
  bool is_at_end() const {
    return encoding_.kind == Kind::text ? trim(std::string_view(text_).substr(at_)).empty()
                                        : at_ == file_.size;
  }
  [[noreturn]] void fail(const std::string& message) const { Place{file_.name}.fail(message); }

  /// In lower case.
  std::string line() {
    if (encoding_.kind != Kind::text) return to_lower(trim(bytes_at(record(line_bytes), line_bytes).c_str()));
    const std::size_t end = text_.find('\n', at_);
    if (end == std::string::npos) cut_short();
    const std::string_view content = std::string_view(text_).substr(at_, end - at_);
    at_ = static_cast<Index>(end) + 1;
    return to_lower(trim(content));
  }

  /// The next line, which must start with this word.
  std::string line(const std::string& word) {
    std::string content = line();
    if (!content.starts_with(word))
      fail(fmt::format("'{}' should come before byte {}. Is the file damaged?", word, at_));
    return content;
  }

  /// The extents are those of the numbers, last fastest.
  NdArray numbers(const std::vector<Index>& extents, NumberType::Kind kind = NumberType::Kind::real) {
    const std::vector<Index> strides = packed_strides(extents, number_bytes, file_.name);
    if (encoding_.kind != Kind::text) {
      const Index offset = record(strides[0] * extents[0]);
      return binary_nd_array(file_.bytes, {kind, number_bytes, encoding_.big_endian}, offset, extents,
                             strides, file_.name);
    }
    NdArray array = text_nd_array(parse(strides[0] * extents[0] / number_bytes), extents);
    array.precision = 1e-5;  // The format has six digits.
    return array;
  }

  ArrayPtr field(const Index3& shape, NumberType::Kind kind = NumberType::Kind::real) {
    const NdArray array = numbers({shape[2], shape[1], shape[0]}, kind);
    return array.slice(Slice::whole(array.extents, x_fastest));
  }

  std::vector<Index> integers(Index count) {
    std::vector<Index> all;
    for (const double value : numbers({count}, NumberType::Kind::signed_integer).values()) {
      if (value != std::floor(value) || std::abs(value) > 0x1p31)
        fail("a count is no whole number. Is the file damaged?");
      all.push_back(static_cast<Index>(value));
    }
    return all;
  }

  /// Nothing but this number shows the byte order of a C file.
  Index part_number() {
    const Index start = at_;
    Index part = integers(1)[0];
    if ((part < 1 || part >= max_part) && encoding_.kind == Kind::c_binary) {
      at_ = start;
      encoding_.big_endian = !encoding_.big_endian;
      part = integers(1)[0];
    }
    if (part < 1 || part >= max_part) fail("its first part has no valid number. Is the file damaged?");
    return part;
  }

 private:
  [[noreturn]] void cut_short() const { fail("it ends before all that it declares. Is the file complete?"); }

  std::string bytes_at(Index offset, Index count) const {
    std::string bytes(count, '\0');
    file_.bytes->read(offset, bytes.data(), count);
    return bytes;
  }

  /// Passes so many bytes, with any markers around them, and returns where they start.
  Index record(Index count) {
    const Index marker = encoding_.kind == Kind::fortran_binary ? number_bytes : 0;
    if (count + 2 * marker > file_.size - at_) cut_short();
    if (marker > 0) {
      const NumberType type{NumberType::Kind::signed_integer, number_bytes, encoding_.big_endian};
      if (binary_nd_array(file_.bytes, type, at_, {1}, {marker}, file_.name).values()[0] !=
          static_cast<double>(count))
        fail(fmt::format("the record at byte {} should hold {} bytes. Is the file damaged?", at_, count));
    }
    return std::exchange(at_, at_ + count + 2 * marker) + marker;
  }

  /// Numbers of a fixed width may touch, as in "-1.00000e+00-2.00000e+00".
  std::vector<double> parse(Index count) {
    if (count > (file_.size - at_) / 2) cut_short();
    std::vector<double> values(count);
    for (double& value : values) {
      const std::size_t start = text_.find_first_not_of(" \t\r\n+", at_);
      if (start == std::string::npos) cut_short();
      const auto [end, error] = std::from_chars(&text_[start], text_.data() + text_.size(), value);
      // Fortran drops the letter before an exponent of three digits.
      const std::string_view rest(end, text_.data() + text_.size());
      const bool has_bare_exponent = (rest.starts_with('-') || rest.starts_with('+')) &&
                                     rest.find_first_not_of("0123456789", 1) == 4 && rest[4] != '.';
      if (error != std::errc())
        fail(fmt::format("there is no number at byte {}. Is the file damaged?", start));
      if (has_bare_exponent) value *= std::pow(10.0, std::stoi(std::string(rest.substr(0, 4))));
      at_ = end - text_.data() + (has_bare_exponent ? 4 : 0);
    }
    if (!line().empty())
      fail(fmt::format("there are too many numbers before byte {}. Is the file damaged?", at_));
    return values;
  }

  DataFile file_;
  Encoding encoding_;
  std::string text_;
  Index at_ = 0;
};

Encoding encoding_of(const DataFile& file) {
  std::string head(std::min(file.size, line_bytes), '\0');
  file.bytes->read(0, head.data(), std::ssize(head));
  head = to_lower(head);
  if (head.starts_with("c binary")) return {Kind::c_binary};
  if (head.find("fortran binary") == number_bytes) return {Kind::fortran_binary, head[0] == 0};
  return {};
}

bool has_word(const std::string& line, const char* word) { return line.find(word) != std::string::npos; }

void read_lines(Cursor& cursor, bool is_uniform, Geometry& geometry) {
  if (!is_uniform) {
    for (int axis = 0; axis < 3; ++axis) geometry.lines[axis] = cursor.numbers({geometry.points[axis]});
    return;
  }
  const std::vector<double> origin = cursor.numbers({3}).values();
  const std::vector<double> spacing = cursor.numbers({3}).values();
  for (int axis = 0; axis < 3; ++axis) {
    // They are computed when they are read, since nothing in the file vouches for their number.
    geometry.lines[axis] = {
        {geometry.points[axis]},
        [first = origin[axis], step = spacing[axis], n = geometry.points[axis]](const Slice& part) {
          std::vector<double> points(n);
          for (Index i = 0; i < n; ++i) points[i] = first + step * static_cast<double>(i);
          return memory_nd_array(std::move(points), {n}).slice(part);
        }};
  }
}

}  // namespace

Geometry read_geometry(const DataFile& file) {
  Cursor cursor(file, encoding_of(file));
  const int n_titles = cursor.encoding().kind == Kind::text ? 2 : 3;
  for (int i = 0; i < n_titles; ++i) cursor.line();
  cursor.line("node id");
  cursor.line("element id");
  std::string line = cursor.line();
  if (line.starts_with("extents")) {
    cursor.numbers({6});
    line = cursor.line();
  }
  if (!line.starts_with("part")) cursor.fail("it has no part. Is the file complete?");
  Geometry geometry{.part = cursor.part_number()};
  geometry.encoding = cursor.encoding();
  cursor.line();
  const std::string kind = cursor.line();
  if (!kind.starts_with("block") || !(has_word(kind, "rectilinear") || has_word(kind, "uniform"))) {
    cursor.fail(fmt::format(
        "its first part is {}, but only rectilinear and uniform blocks are read. Open the case in "
        "ParaView, apply Resample To Image, and save that as .vti.",
        kind.starts_with("block") ? "curvilinear" : "unstructured"));
  }
  std::copy_n(cursor.integers(3).begin(), 3, geometry.points.begin());
  if (has_word(kind, "range")) {
    const std::vector<Index> range = cursor.integers(6);
    geometry.points = {range[1] - range[0] + 1, range[3] - range[2] + 1, range[5] - range[4] + 1};
  }
  check_shape(geometry.points, file.name);
  read_lines(cursor, has_word(kind, "uniform"), geometry);
  constexpr auto integer = NumberType::Kind::signed_integer;
  if (has_word(kind, "iblanked")) geometry.blanking = cursor.field(geometry.points, integer);
  if (has_word(kind, "with_ghost")) {
    cursor.line("ghost_flags");
    geometry.ghosts = cursor.field(geometry.cells(), integer);
  }
  while (!cursor.is_at_end() && !geometry.has_more_parts) {
    line = cursor.line();
    geometry.has_more_parts = line.starts_with("part");
    if (line.starts_with("node_ids") || line.starts_with("element_ids")) {
      cursor.field(line.starts_with("node") ? geometry.points : geometry.cells(), integer);
    } else if (!geometry.has_more_parts) {
      cursor.fail("it holds more than its block declares. Is the file damaged?");
    }
  }
  return geometry;
}

std::vector<ArrayPtr> read_variable(const DataFile& file, const Geometry& geometry, bool at_cells,
                                    std::size_t n_components) {
  Cursor cursor(file, geometry.encoding);
  cursor.line();
  cursor.line("part");
  if (cursor.integers(1)[0] != geometry.part)
    cursor.fail("it does not start with the geometry's first part. Is it the right file?");
  const std::string kind = cursor.line("block");
  if (has_word(kind, "partial"))
    cursor.fail("partial values are not read. Write them with 'block undef' instead.");
  const std::vector<double> undefined =
      has_word(kind, "undef") ? cursor.numbers({1}).values() : std::vector<double>{};
  std::vector<ArrayPtr> components;
  while (components.size() < n_components)
    components.push_back(
        filled_array(cursor.field(at_cells ? geometry.cells() : geometry.points), undefined));
  if (!cursor.is_at_end() && !(geometry.has_more_parts && cursor.line().starts_with("part")))
    cursor.fail("it holds more values than the geometry has. Is it the right file?");
  return components;
}

}  // namespace flamebrush::io::ensight
