// NumPy: one .npy file, or a folder with one for each variable.
#include <fmt/core.h>

#include "core/input_files.hpp"
#include "core/text.hpp"
#include "io/arrays/binary.hpp"
#include "io/dataset/paths.hpp"
#include "io/readers/named_arrays.hpp"
#include "io/readers/npy.hpp"

namespace flamebrush::io {
namespace npy {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view magic = "\x93NUMPY";

/// The header's dictionary, and where the numbers start.
std::pair<Setting, Index> read_header(const fs::path& file) {
  constexpr Index max_header = Index{1} << 20;
  const std::string start = head_of(file, 12);
  const auto damaged = [&] {
    return InputError(fmt::format("{} has no complete .npy header. Is the file complete?", file.string()));
  };
  if (start.size() < 12 || !start.starts_with(magic)) throw damaged();
  const Index text_start = start[6] == 1 ? 10 : 12;
  Index length = 0;
  for (Index i = text_start; i-- > 8;) length = length << 8 | static_cast<unsigned char>(start[i]);
  if (length > max_header || text_start + length > file_size_of(file)) throw damaged();
  // With its tuples as lists, the Python literal is YAML.
  std::string text = head_of(file, text_start + length).substr(text_start);
  char quote = 0;
  for (char& letter : text) {
    if (letter == quote) {
      quote = 0;
    } else if (quote == 0) {
      if (letter == '\'' || letter == '"') quote = letter;
      if (letter == '(' || letter == ')') letter = letter == '(' ? '[' : ']';
    }
  }
  return {Setting::parse(text, file), text_start + length};
}

NumberType read_type(const Setting& description) {
  const std::string& code = description.text();
  const std::size_t kind = code.size() == 3 ? std::string_view("fiub").find(code[1]) : std::string_view::npos;
  if (kind != std::string_view::npos) {
    const NumberType type{static_cast<NumberType::Kind>(std::min<std::size_t>(kind, 2)), code[2] - '0',
                          code[0] == '>'};
    if (type.is_supported()) return type;
  }
  description.fail(
      fmt::format("the type '{}' is not read. Save the array as float32, float64 or integers.", code));
}

void add_arrays(const fs::path& file, std::vector<NamedArray>& arrays) {
  const auto [header, start] = read_header(file);
  std::vector<std::pair<std::string, NumberType>> members;
  const Setting& description = header.at("descr");
  if (description.is_scalar()) members.emplace_back(file.stem(), read_type(description));
  for (const Setting& member : description.is_list() ? description.items() : std::vector<Setting>{}) {
    const std::vector<Setting> parts = member.items();
    if (parts.size() != 2) member.fail("each field of a structured array must be one number.");
    members.emplace_back(parts[0].text(), read_type(parts[1]));
  }
  if (members.empty()) description.fail("the array has no fields. Is the file damaged?");
  Index item_size = 0;
  for (const auto& [name, type] : members) item_size += type.size;

  std::vector<Index> extents;
  for (const Setting& extent : header.at("shape").items())
    extents.push_back(extent.integer(0, Index{1} << 53));
  const bool first_fastest = header.at("fortran_order").flag();
  std::vector<Index> strides = packed_strides(
      first_fastest ? std::vector(extents.rbegin(), extents.rend()) : extents, item_size, file);
  if (first_fastest) std::reverse(strides.begin(), strides.end());
  const BytesPtr bytes = file_bytes(file);
  Index offset = start;
  for (const auto& [name, type] : members) {
    arrays.push_back({name, "", binary_nd_array(bytes, type, offset, extents, strides, file), file});
    offset += type.size;
  }
}

std::vector<fs::path> files_of(const fs::path& path) {
  if (!fs::is_directory(path)) return {path};
  std::vector<fs::path> files = list_folder(path);
  std::erase_if(files, [](const fs::path& file) { return extension_of(file) != ".npy"; });
  return files;
}

bool detect(const fs::path& path, std::string_view head) {
  return fs::is_directory(path) ? !files_of(path).empty() : head.starts_with(magic);
}

Source open(const fs::path& path, const Setting& input) {
  return {.frame = [=](std::size_t) {
    std::vector<NamedArray> arrays;
    for (const fs::path& file : files_of(path)) add_arrays(file, arrays);
    if (input["variables"] && arrays.size() != 1)
      input["variables"].fail("'variables' names the parts of one plain array. Use 'names' here.");
    return frame_of_arrays(arrays, input, path);
  }};
}

}  // namespace
}  // namespace npy

std::optional<NdArray> npy_line(const std::filesystem::path& file) {
  if (!head_of(file, std::ssize(npy::magic)).starts_with(npy::magic)) return std::nullopt;
  std::vector<NamedArray> arrays;
  npy::add_arrays(file, arrays);
  const std::vector<Index>& extents = arrays[0].array.extents;
  if (arrays.size() > 1 || std::count_if(extents.begin(), extents.end(), [](Index n) { return n != 1; }) > 1)
    Place{file}.fail("this is more than one line of numbers. Save the coordinates of one axis alone.");
  InputFiles::witness(file);
  return arrays[0].array;
}

Format npy_format() {
  return {"npy",
          "NumPy: a .npy file, or a folder with one for each variable",
          {"variables"},
          npy::detect,
          npy::open};
}

}  // namespace flamebrush::io
