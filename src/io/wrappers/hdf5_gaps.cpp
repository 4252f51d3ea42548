#include "io/wrappers/hdf5_gaps.hpp"

#include <fmt/core.h>

#include <cmath>
#include <cstring>
#include <set>

#include "core/boxes.hpp"
#include "flamebrush/core/error.hpp"
#include "io/dataset/source.hpp"

namespace flamebrush::io::hdf5 {
namespace {

namespace fs = std::filesystem;

/// A range of indices for each dimension of a dataset.
using Block = std::vector<Range>;

struct Missing {
  std::vector<Block> blocks;
  std::set<std::string> absent;  ///< The files or datasets that should have held them.
};

/// Text that a call of the library returns in two steps: its length, then itself.
std::string text_of(const Handle& owner, const std::function<ssize_t(char*, std::size_t)>& get) {
  std::string text(owner.check(get(nullptr, 0)), '\0');
  owner.check(get(text.data(), text.size() + 1));
  return text;
}

/// The first of these that is a file; empty if none is.
fs::path first_file(const std::vector<fs::path>& candidates) {
  std::error_code ignored;
  for (const fs::path& file : candidates) {
    if (fs::is_regular_file(file, ignored)) return file;
  }
  return {};
}

fs::path prefix_in(const char* variable) {
  const char* value = std::getenv(variable);
  return value != nullptr ? value : "";
}

Block whole_block(const std::vector<Index>& extents) {
  Block block;
  for (const Index n : extents) block.push_back({0, n});
  return block;
}

/// The cells of a slice that lie in a block.
Box in_slice(const Block& block, const Slice& slice) {
  Box box = Box::of_shape(slice.shape);
  for (std::size_t d = 0; d < block.size(); ++d) {
    const auto position = [&](Index i) {
      return divide_up(std::max<Index>(i - slice.start[d], 0), slice.step[d]);
    };
    const Range range{position(block[d].begin), position(block[d].end)};
    const auto* along = std::find(slice.dimensions.begin(), slice.dimensions.end(), static_cast<int>(d));
    if (along != slice.dimensions.end()) {
      Range& cells = box[static_cast<int>(along - slice.dimensions.begin())];
      cells = intersect(cells, range);
    } else if (range.begin > 0 || range.empty()) {
      return {};
    }
  }
  return box;
}

/// Those that lie in `wanted`.
Missing unwritten_chunks(const Handle& dataset, const Handle& creation, const std::vector<Index>& extents,
                         const Block& wanted) {
  const std::size_t rank = extents.size();
  std::vector<hsize_t> chunk(rank);
  dataset.check(H5Pget_chunk(creation, static_cast<int>(rank), chunk.data()));
  const double share = stored_share(dataset, extents, {chunk.begin(), chunk.end()});
  if (share == 0) return {{wanted}};
  Missing missing;
  if (share >= 1) return missing;
  std::vector<hsize_t> first(rank);
  for (std::size_t d = 0; d < rank; ++d) first[d] = wanted[d].begin / chunk[d] * chunk[d];
  bool extends = false;  // Whether the chunk before, along the last dimension, is missing too.
  for (std::vector<hsize_t> corner = first;;) {
    hsize_t n_bytes = 0;
    // The library calls it a failure if a chunk has no place in the file.
    const bool is_stored = H5Dget_chunk_storage_size(dataset, corner.data(), &n_bytes) >= 0 && n_bytes > 0;
    if (!is_stored && extends) {
      missing.blocks.back().back().end += static_cast<Index>(chunk.back());
    } else if (!is_stored) {
      Block& block = missing.blocks.emplace_back();
      for (std::size_t d = 0; d < rank; ++d)
        block.push_back({static_cast<Index>(corner[d]), static_cast<Index>(corner[d] + chunk[d])});
    }
    extends = !is_stored;
    for (std::size_t d = rank - 1; static_cast<Index>(corner[d] += chunk[d]) >= wanted[d].end; --d) {
      if (d == 0) return missing;
      corner[d] = first[d];
      extends = false;
    }
  }
}

std::vector<Block> selected_blocks(const Handle& space, const std::vector<Index>& extents) {
  const H5S_sel_type type = H5Sget_select_type(space);
  if (type == H5S_SEL_ALL) return {whole_block(extents)};
  if (type != H5S_SEL_HYPERSLABS) return {};
  const std::size_t rank = extents.size();
  std::vector<Block> blocks(space.check(H5Sget_select_hyper_nblocks(space)));
  std::vector<hsize_t> corners(2 * rank * blocks.size());
  space.check(H5Sget_select_hyper_blocklist(space, 0, blocks.size(), corners.data()));
  for (std::size_t b = 0; b < blocks.size(); ++b) {
    for (std::size_t d = 0; d < rank; ++d)
      blocks[b].push_back({static_cast<Index>(corners[2 * rank * b + d]),
                           static_cast<Index>(corners[2 * rank * b + rank + d]) + 1});
  }
  return blocks;
}

void deselect(const Handle& space, const Block& block) {
  std::vector<hsize_t> start;
  std::vector<hsize_t> count;
  for (const Range range : block) {
    start.push_back(range.begin);
    count.push_back(range.size());
  }
  if (H5Sget_select_type(space) != H5S_SEL_NONE)
    space.check(H5Sselect_hyperslab(space, H5S_SELECT_NOTB, start.data(), nullptr, count.data(), nullptr));
}

Missing find_missing(const Dataset& dataset, const Block& wanted, int depth);

/// The parts of a mapping's target that its source has no data for; all of it if the source is absent.
Missing missing_in_source(const Handle& dataset, const Handle& creation, std::size_t mapping,
                          const std::vector<Block>& target, int depth) {
  const fs::path name = text_of(dataset, [&](char* text, std::size_t size) {
    return H5Pget_virtual_filename(creation, mapping, text, size);
  });
  const std::string member = text_of(dataset, [&](char* text, std::size_t size) {
    return H5Pget_virtual_dsetname(creation, mapping, text, size);
  });
  // The places where the library looks, as H5F_prefix_open_file has them.
  const fs::path own = holding_file(dataset);
  const fs::path bare = name.is_absolute() ? name.filename() : name;
  const fs::path file =
      name == "."
          ? own
          : first_file({name.is_absolute() ? name : "",
                        prefix_in("HDF5_VDS_PREFIX").empty() ? "" : prefix_in("HDF5_VDS_PREFIX") / bare,
                        own.parent_path() / bare, bare});
  if (file.empty()) return {target, {(own.parent_path() / name).string()}};
  std::optional<Dataset> source;
  try {
    source = open_file(file).dataset(member);
  } catch (const InputError&) {
    return {target, {file.string() + ":" + member}};
  }
  constexpr int max_depth = 4;
  const std::vector<Index> extents = source->shape();
  Missing missing = depth < max_depth ? find_missing(*source, whole_block(extents), depth + 1) : Missing{};
  if (missing.blocks.empty()) return missing;
  // A whole source in one block keeps its holes. In any other mapping, none of it is trusted.
  std::vector<std::size_t> from;
  std::vector<std::size_t> to;
  for (std::size_t d = 0; d < extents.size(); ++d) {
    if (extents[d] > 1) from.push_back(d);
  }
  for (std::size_t d = 0; target.size() == 1 && d < target[0].size(); ++d) {
    if (target[0][d].size() > 1) to.push_back(d);
  }
  if (target.size() != 1 ||
      !std::equal(from.begin(), from.end(), to.begin(), to.end(),
                  [&](std::size_t a, std::size_t b) { return extents[a] == target[0][b].size(); }))
    return {target, missing.absent};
  for (Block& block : missing.blocks) {
    Block placed = target[0];
    for (std::size_t i = 0; i < from.size(); ++i)
      placed[to[i]] = intersect(shift(block[from[i]], target[0][to[i]].begin), target[0][to[i]]);
    block = placed;
  }
  return missing;
}

/// What no mapping of a virtual dataset covers, and what their sources lack.
Missing unmapped(const Handle& dataset, const Handle& creation, const std::vector<Index>& extents,
                 int depth) {
  std::size_t n_mappings = 0;
  dataset.check(H5Pget_virtual_count(creation, &n_mappings));
  const Handle uncovered = make_space(dataset, extents);
  Missing missing;
  for (std::size_t mapping = 0; mapping < n_mappings; ++mapping) {
    const Handle space = dataset.own(H5Pget_virtual_vspace(creation, mapping));
    // An unlimited mapping ends where its sources do.
    if (H5Sget_select_npoints(space) < 0) return {};
    const std::vector<Block> target = selected_blocks(space, extents);
    for (const Block& block : target) deselect(uncovered, block);
    Missing part = missing_in_source(dataset, creation, mapping, target, depth);
    missing.blocks.insert(missing.blocks.end(), part.blocks.begin(), part.blocks.end());
    missing.absent.merge(part.absent);
  }
  for (const Block& block : selected_blocks(uncovered, extents)) missing.blocks.push_back(block);
  return missing;
}

/// A raw file's share of a dataset's bytes.
struct Segment {
  fs::path file;
  Index offset;   ///< In that file.
  Range bytes;    ///< Of the dataset.
  Index present;  ///< How many of them the file holds.
};

std::vector<Segment> segments_of(const Handle& dataset, const Handle& creation) {
  const Index n_bytes = dataset.check(H5Sget_simple_extent_npoints(dataset.own(H5Dget_space(dataset)))) *
                        static_cast<Index>(H5Tget_size(dataset.own(H5Dget_type(dataset))));
  std::vector<Segment> segments;
  for (int i = 0; i < H5Pget_external_count(creation); ++i) {
    std::array<char, 4096> name{};
    off_t offset = 0;
    hsize_t size = 0;
    dataset.check(H5Pget_external(creation, i, name.size() - 1, name.data(), &offset, &size));
    const Index begin = segments.empty() ? 0 : segments.back().bytes.end;
    const Range bytes{begin, begin + static_cast<Index>(std::min<hsize_t>(size, n_bytes - begin))};
    const fs::path beside = holding_file(dataset).parent_path() / name.data();
    const fs::path file = first_file({prefix_in("HDF5_EXTFILE_PREFIX") / name.data(), beside});
    segments.push_back({file.empty() ? beside : file, offset, bytes,
                        file.empty() ? 0 : std::clamp<Index>(file_size_of(file) - offset, 0, bytes.size())});
  }
  return segments;
}

/// Adds the blocks that make up a run of values, last dimension fastest. `block` is set before `dimension`.
void add_run(Range run, const std::vector<Index>& extents, Block block, std::size_t dimension,
             std::vector<Block>& blocks) {
  if (run.empty()) return;
  Index stride = 1;
  for (std::size_t d = dimension + 1; d < extents.size(); ++d) stride *= extents[d];
  const Range whole{divide_up(run.begin, stride), run.end / stride};
  block[dimension] = whole;
  if (!whole.empty()) blocks.push_back(block);
  for (const Index row : std::set{run.begin / stride, (run.end - 1) / stride}) {
    if (row >= whole.begin && row < whole.end) continue;
    block[dimension] = {row, row + 1};
    add_run(intersect(shift(run, -row * stride), {0, stride}), extents, block, dimension + 1, blocks);
  }
}

Missing find_missing(const Dataset& dataset, const Block& wanted, int depth) {
  const Handle& handle = dataset.handle();
  const std::vector<Index> extents = dataset.shape();
  const Handle creation = handle.own(H5Dget_create_plist(handle));
  if (extents.empty()) return H5Dget_storage_size(handle) > 0 ? Missing{} : Missing{{wanted}};
  if (H5Pget_layout(creation) == H5D_CHUNKED) return unwritten_chunks(handle, creation, extents, wanted);
  if (H5Pget_layout(creation) == H5D_VIRTUAL) return unmapped(handle, creation, extents, depth);
  if (H5Pget_external_count(creation) == 0)
    return H5Dget_storage_size(handle) > 0 ? Missing{} : Missing{{wanted}};
  const auto item_size = static_cast<Index>(H5Tget_size(handle.own(H5Dget_type(handle))));
  Missing missing;
  for (const Segment& segment : segments_of(handle, creation)) {
    if (segment.present == segment.bytes.size()) continue;
    add_run({(segment.bytes.begin + segment.present) / item_size, divide_up(segment.bytes.end, item_size)},
            extents, whole_block(extents), 0, missing.blocks);
    missing.absent.insert(segment.file.string());
  }
  return missing;
}

class ExternalBytes : public Bytes {
 public:
  explicit ExternalBytes(std::vector<Segment> segments) : segments_(std::move(segments)) {
    for (const Segment& segment : segments_) files_.push_back(file_bytes(segment.file));
  }

  void read(Index offset, void* data, Index count) const override {
    std::memset(data, 0, count);
    for (std::size_t i = 0; i < segments_.size(); ++i) {
      const Index begin = segments_[i].bytes.begin;
      const Range part = intersect(Range{offset, offset + count}, Range{begin, begin + segments_[i].present});
      if (!part.empty())
        files_[i]->read(segments_[i].offset + part.begin - begin,
                        static_cast<char*>(data) + part.begin - offset, part.size());
    }
  }

 private:
  std::vector<Segment> segments_;
  std::vector<BytesPtr> files_;
};

}  // namespace

fs::path holding_file(const Handle& dataset) {
  return text_of(dataset, [&](char* text, std::size_t size) { return H5Fget_name(dataset, text, size); });
}

double stored_share(const Handle& dataset, const std::vector<Index>& extents,
                    const std::vector<Index>& chunk) {
  hsize_t n_stored = 0;
  dataset.check(H5Dget_num_chunks(dataset, dataset.own(H5Dget_space(dataset)), &n_stored));
  double n_chunks = 1;
  for (std::size_t d = 0; d < extents.size(); ++d)
    n_chunks *= static_cast<double>(divide_up(extents[d], chunk[d]));
  return static_cast<double>(n_stored) / n_chunks;
}

std::vector<double> fill_values(const Dataset& dataset, const Handle& creation) {
  std::vector<double> values;
  for (const char* name : {"_FillValue", "missing_value"}) {
    if (!dataset.has_attribute(name)) continue;
    for (const double value : dataset.attribute_numbers(name)) values.push_back(value);
  }
  H5D_fill_value_t status{};
  creation.check(H5Pfill_value_defined(creation, &status));
  if (status != H5D_FILL_VALUE_USER_DEFINED) return values;
  double own = 0;
  // That of an array type is no one number.
  if (H5Pget_fill_value(creation, H5T_NATIVE_DOUBLE, &own) >= 0 && is_outlandish(own)) values.push_back(own);
  return values;
}

Holes find_holes(const Dataset& dataset, const Slice& slice) {
  Block wanted;
  for (const Index start : slice.start) wanted.push_back({start, start + 1});
  for (int axis = 0; axis < 3; ++axis) {
    if (const int d = slice.dimensions[axis]; d >= 0)
      wanted[d].end += (slice.shape[axis] - 1) * slice.step[d];
  }
  const Missing missing = find_missing(dataset, wanted, 0);
  Holes holes;
  for (const Block& block : missing.blocks) {
    if (const Box box = in_slice(block, slice); !box.empty()) holes.boxes.push_back(box);
  }
  if (holes.boxes.empty()) return holes;
  const std::string file = holding_file(dataset.handle());
  if (missing.absent.empty()) {
    holes.warnings.push_back({Diagnostic::Kind::warning, file,
                              "parts of its fields were never written, and are left out.",
                              "If its writer was stopped, use another snapshot."});
  } else {
    holes.warnings.push_back(
        {Diagnostic::Kind::warning, file,
         fmt::format("parts of its fields are left out, since these are absent or cut short: {}.",
                     brief_list({missing.absent.begin(), missing.absent.end()})),
         "Restore them."});
  }
  return holes;
}

BytesPtr external_bytes(const Handle& dataset, const Handle& creation) {
  return std::make_shared<ExternalBytes>(segments_of(dataset, creation));
}

}  // namespace flamebrush::io::hdf5
