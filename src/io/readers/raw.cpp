// Raw and Fortran binary: one field after another, as the pipeline describes them.
#include <fmt/core.h>

#include <cmath>

#include "core/log.hpp"
#include "io/arrays/binary.hpp"
#include "io/dataset/source.hpp"

namespace flamebrush::io {
namespace raw {
namespace {

namespace fs = std::filesystem;

/// The contents of a file's Fortran records, one after another without their markers.
class Records : public Bytes {
 public:
  /// Null unless the whole file is a chain of records with markers of this type.
  static std::shared_ptr<const Records> follow(const BytesPtr& file, Index size, NumberType marker) {
    constexpr std::size_t max_records = std::size_t{1} << 22;
    // gfortran splits records of over 2 GiB into parts whose markers are negative.
    const auto length_at = [&](Index offset) {
      double length = 0;
      std::array<std::byte, 8> bytes{};
      file->read(offset, bytes.data(), marker.size);
      decode(bytes.data(), marker, {}, View(&length, Box::of_shape({1, 1, 1})));
      return static_cast<Index>(std::min(std::abs(length), 0x1p60));
    };
    auto records = std::make_shared<Records>();
    records->file_ = file;
    records->marker_ = marker;
    for (Index at = 0; at < size;) {
      const Index room = size - at - 2 * marker.size;
      const Index length = room < 0 ? 0 : length_at(at);
      if (length == 0 || length > room || length_at(at + marker.size + length) != length ||
          records->starts_.size() > max_records)
        return nullptr;
      records->starts_.push_back(records->starts_.back() + length);
      at += length + 2 * marker.size;
    }
    return records;
  }

  Index size() const { return starts_.back(); }
  bool big_endian() const { return marker_.big_endian; }
  bool starts_at(Index offset) const { return std::binary_search(starts_.begin(), starts_.end(), offset); }

  void read(Index offset, void* data, Index count) const override {
    for_each_part(offset, count, [&](Index in_file, Index done, Index n) {
      file_->read(in_file, static_cast<char*>(data) + done, n);
    });
  }
  void prefetch(Index offset, Index count) const override {
    for_each_part(offset, count, [&](Index in_file, Index, Index n) { file_->prefetch(in_file, n); });
  }

 private:
  void for_each_part(Index offset, Index count, const std::function<void(Index, Index, Index)>& work) const {
    Index record = std::upper_bound(starts_.begin(), starts_.end(), offset) - starts_.begin() - 1;
    for (Index done = 0; done < count; ++record) {
      const Index n = std::min(count - done, starts_[record + 1] - offset - done);
      work(offset + done + (2 * record + 1) * marker_.size, done, n);
      done += n;
    }
  }

  BytesPtr file_;
  NumberType marker_;
  std::vector<Index> starts_{0};  ///< Of each record's contents, and their end.
};

std::shared_ptr<const Records> find_records(const BytesPtr& file, Index size) {
  for (const int marker_size : {4, 8}) {
    for (const bool big_endian : {false, true}) {
      if (auto records =
              Records::follow(file, size, {NumberType::Kind::signed_integer, marker_size, big_endian}))
        return records;
    }
  }
  return nullptr;
}

/// Where the fields start: after `offset`, or after the leading records that the fields leave over.
Index find_start(const fs::path& file, Index size, Index needed, const Records* records,
                 const Setting& input) {
  const Index spare = size - needed;
  if (input["offset"]) {
    const Index offset = input["offset"].integer(0, Index{1} << 53);
    if (offset < spare)
      log::warning(
          fmt::format("{} has {} more bytes after the last variable.", file.string(), spare - offset),
          "Check 'shape', 'precision' and 'variables' under 'input'.");
    if (offset <= spare) return offset;
  } else if (spare == 0) {
    return 0;
  } else if (constexpr Index max_header = 1024; records != nullptr && spare > 0 && spare <= max_header &&
                                                records->starts_at(spare) != records->starts_at(needed)) {
    log::note(fmt::format("the {} bytes in records {} the fields are skipped.", spare,
                          records->starts_at(spare) ? "before" : "after"));
    return records->starts_at(spare) ? spare : 0;
  }
  throw InputError(fmt::format(
      "{} holds {} bytes{}, but the fields need {}{}. Is it complete? Check 'shape', 'precision' and "
      "'variables', and give the size of any header as 'offset'.",
      file.string(), size, records != nullptr ? " in Fortran records" : "", needed,
      input["offset"] ? " after the offset" : ""));
}

Frame read_frame(const fs::path& file, const Setting& input) {
  Frame frame{read_shape(input.at("shape"))};
  if (input["axis_order"]) {
    frame.order = read_axis_order(input["axis_order"]);
  } else if (std::count(frame.shape.begin(), frame.shape.end(), 1) < 2) {
    input["shape"].fail(
        "a raw file needs 'axis_order' too: zyx if x is fastest, as for a Fortran array u(nx, ny, nz), or "
        "xyz if z is.");
  }
  NumberType type =
      input.at("precision").choice({"float32", "float64", "single", "double"}) % 2 == 0 ? float32 : float64;
  std::vector<StoredName> names;
  for (const Setting& name : input["variables"].items()) names.push_back({name.text()});
  if (names.empty()) names.push_back({file.stem()});

  const bool both_faces = input["staggered"] && input["staggered"].choice({"lower", "upper", "both"}) == 2;
  std::vector<Index3> shapes;
  Index needed = 0;
  for (const Meaning& meaning : resolve_names(names, {}, input, file, false).meanings) {
    Index3& shape = shapes.emplace_back(frame.shape);
    // In a file of its own, v has no u beside it.
    const std::string ours =
        names.size() == 1 && meaning.reason != by_names ? meaning.spelling.name : meaning.name;
    for (int axis = 0; axis < 3; ++axis)
      shape[axis] += both_faces && shape[axis] > 1 && ours == std::string("u_") + axis_names[axis];
    needed = std::min(needed + Box::of_shape(shape).n_cells() * type.size, Index{1} << 60);
  }

  BytesPtr bytes = file_bytes(file);
  Index size = file_size_of(file);
  const std::shared_ptr<const Records> records = size > needed ? find_records(bytes, size) : nullptr;
  if (records) {
    bytes = records;
    size = records->size();
  }
  type.big_endian = input["byte_order"] ? input["byte_order"].choice({"little", "big"}) == 1
                                        : records && records->big_endian();
  Index offset = find_start(file, size, needed, records.get(), input);
  for (std::size_t i = 0; i < names.size(); ++i) {
    const ArrayPtr array =
        binary_array(bytes, Layout::packed(type, offset, shapes[i], frame.order), shapes[i]);
    frame.fields.push_back(field_in_file(names[i], array, file));
    offset += Box::of_shape(shapes[i]).n_cells() * type.size;
  }
  return frame;
}

/// Nothing marks such a file: the key `precision` selects this format.
bool detect(const fs::path& /*path*/, std::string_view /*head*/) { return false; }

Source open(const fs::path& path, const Setting& input) {
  return {.frame = [=](std::size_t) { return read_frame(path, input); },
          .time = [](std::size_t) { return NAN; }};
}

}  // namespace
}  // namespace raw

Format raw_format() {
  return {"raw",
          "raw or Fortran binary, described in the pipeline",
          {"shape", "precision", "variables", "byte_order", "offset"},
          raw::detect,
          raw::open};
}

}  // namespace flamebrush::io
