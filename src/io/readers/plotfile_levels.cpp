#include "io/readers/plotfile_levels.hpp"

#include <fmt/core.h>

#include <cmath>
#include <map>
#include <mutex>

#include "core/boxes.hpp"
#include "core/settings.hpp"
#include "core/text.hpp"
#include "flamebrush/core/error.hpp"
#include "io/arrays/binary.hpp"

namespace flamebrush::io::plotfile {
namespace {

namespace fs = std::filesystem;

fs::path header_file_of(const fs::path& folder, const Header::Level& level) {
  fs::path file = folder / (level.prefix + "_H");
  if (std::error_code error; !fs::exists(file, error) && !error) {
    Place{folder / "Header"}.fail(fmt::format(
        "it refers to {}_H, which does not exist. Are it and its folder complete?", level.prefix));
  }
  return file;
}

/// The blocks that one level stores. Indices count from the domain's corner.
class StoredLevel {
 public:
  StoredLevel(const fs::path& folder, const Header& plot, const Header::Level& level)
      : header_file_(header_file_of(folder, level)),
        header_(parse_level_header(read_text(header_file_), plot.n_dimensions, header_file_)),
        n_dimensions_(plot.n_dimensions),
        to_local_(negated(corner_of(level.domain))),
        domain_(Box::of_shape(level.domain.shape())),
        ratio_(level.ratio),
        lines_(header_.blocks.size()) {
    if (header_.n_components != std::ssize(plot.variables))
      fail("the number of variables is not that of the Header");
    for (LevelHeader::Block& block : header_.blocks) {
      block.cells = shift(block.cells, to_local_);
      if (!contains(domain_, block.cells) || refined(coarsened(block.cells, ratio_), ratio_) != block.cells) {
        fail("a box does not fit the domain or the coarser level");
      }
      for (int axis = 0; axis < 3; ++axis)
        largest_[axis] = std::max(largest_[axis], block.cells[axis].size());
      BytesPtr& bytes = files_[block.file];
      if (!bytes) bytes = file_bytes(header_file_.parent_path() / block.file);
    }
    for (std::size_t block = 0; block < header_.blocks.size(); ++block) {
      for_each_cell(coarsened(cells(block), largest_), [&](Index i, Index j, Index k) {
        bins_[{i, j, k}].push_back(block);
      });
    }
  }

  [[noreturn]] void fail(std::string_view problem) const {
    throw InputError(fmt::format("{}: {}. Is the plotfile damaged?", header_file_.string(), problem));
  }

  const Box& domain() const { return domain_; }
  const Index3& ratio() const { return ratio_; }
  const Index3& largest_block() const { return largest_; }
  const Box& cells(std::size_t block) const { return header_.blocks[block].cells; }

  double rounding() const { return header_.blocks.empty() ? 0 : layout(0, 0).type.rounding(); }

  std::vector<std::size_t> blocks_in(const Box& box) const {
    std::vector<std::size_t> found;
    for_each_cell(coarsened(box, largest_), [&](Index i, Index j, Index k) {
      const auto bin = bins_.find({i, j, k});
      if (bin == bins_.end()) return;
      for (const std::size_t block : bin->second) {
        // A block lies in several bins, but the corner of its overlap in one.
        const Box overlap = intersect(cells(block), box);
        if (!overlap.empty() && corner_of(coarsened(overlap, largest_)) == Index3{i, j, k})
          found.push_back(block);
      }
    });
    return found;
  }

  void read(std::size_t block, Index component, View out) const {
    read_strided(bytes(block), layout(block, component), out);
  }

  void prefetch(Index component, const Box& box) const {
    for (const std::size_t block : blocks_in(box)) {
      // Reading a block's line would block, so a block that is new to us is placed by a typical line.
      constexpr Index typical_line = 90;
      std::unique_lock lock(mutex_);
      const BlockHeader line = lines_[block].value_or(
          assumed_line(block, header_.type.value_or(float64), header_.type ? 0 : typical_line));
      lock.unlock();
      prefetch_strided(bytes(block), layout(block, component, line), intersect(cells(block), box));
    }
  }

  /// Checks that each file reaches the end of its last block.
  void verify() const {
    std::map<std::string, std::size_t> last;
    for (std::size_t block = 0; block < header_.blocks.size(); ++block) {
      std::size_t& known = last.try_emplace(header_.blocks[block].file, block).first->second;
      if (header_.blocks[block].offset > header_.blocks[known].offset) known = block;
    }
    for (const auto& [file, block] : last)
      bytes(block).verify(layout(block, header_.n_components - 1).end_of(cells(block)));
  }

 private:
  const Bytes& bytes(std::size_t block) const { return *files_.at(header_.blocks[block].file); }

  BlockHeader assumed_line(std::size_t block, NumberType type, Index n_bytes) const {
    Box stored = cells(block);
    for (int axis = 0; axis < 3; ++axis)
      stored[axis] = {stored[axis].begin - header_.n_ghosts[axis], stored[axis].end + header_.n_ghosts[axis]};
    return {type, stored, header_.n_components, n_bytes};
  }

  BlockHeader read_line(std::size_t block) const {
    constexpr Index longest_line = 256;
    const LevelHeader::Block& stored = header_.blocks[block];
    const fs::path file = header_file_.parent_path() / stored.file;
    std::string text(longest_line, '\0');
    try {
      bytes(block).read(stored.offset, text.data(), longest_line);
    } catch (const InputError&) {
      // A tiny block may end the file sooner.
      text.resize(std::clamp<Index>(file_size_of(file) - stored.offset, 0, longest_line));
      bytes(block).read(stored.offset, text.data(), std::ssize(text));
    }
    BlockHeader line = parse_block_header(text, n_dimensions_, file);
    line.cells = shift(line.cells, to_local_);
    if (!contains(line.cells, stored.cells) || line.n_components != header_.n_components)
      fail("a block of " + stored.file + " is not the one listed");
    return line;
  }

  Layout layout(std::size_t block, Index component, const BlockHeader& line) const {
    const Index3 n = line.cells.shape();
    const std::vector<Index> strides =
        packed_strides({line.n_components, n[2], n[1], n[0]}, line.type.size, header_file_);
    Layout result{line.type,
                  header_.blocks[block].offset + line.n_bytes + component * strides[0],
                  {strides[3], strides[2], strides[1]}};
    result.offset = result.offset_of(negated(corner_of(line.cells)));
    return result;
  }

  Layout layout(std::size_t block, Index component) const {
    const std::scoped_lock lock(mutex_);
    if (!lines_[block])
      lines_[block] = header_.type ? assumed_line(block, *header_.type, 0) : read_line(block);
    return layout(block, component, *lines_[block]);
  }

  fs::path header_file_;
  LevelHeader header_;
  int n_dimensions_;
  Index3 to_local_;
  Box domain_;
  Index3 ratio_;
  Index3 largest_{1, 1, 1};
  std::map<std::string, BytesPtr> files_;
  std::map<Index3, std::vector<std::size_t>> bins_;  ///< The blocks in each box of the largest one's shape.
  mutable std::mutex mutex_;
  mutable std::vector<std::optional<BlockHeader>> lines_;
};

/// A view with its own memory.
struct Patch {
  explicit Patch(const Box& box) : values(box.n_cells(), 1.0), view(values.data(), box) {}
  std::vector<double> values;
  View view;
};

/// The smaller of two slopes, or none if they disagree in sign.
double minmod(double a, double b) { return a * b <= 0 ? 0 : (std::abs(a) < std::abs(b) ? a : b); }

/// The monotonised central slope per cell, from fluid cells only. Beside a boundary or a solid it is
/// one-sided.
double limited_slope(const Patch& field, const Patch& fluid, const Index3& cell, int axis) {
  const Range range = field.view.box[axis];
  const Index stride = field.view.strides[axis];
  const double* value = &field.view(cell[0], cell[1], cell[2]);
  const double* share = &fluid.view(cell[0], cell[1], cell[2]);
  const auto has = [&](Index d) {
    return cell[axis] + d >= range.begin && cell[axis] + d < range.end && share[d * stride] > 0;
  };
  const auto rise = [&](Index d) { return value[(d + 1) * stride] - value[d * stride]; };
  if (!has(0)) return 0;
  if (has(-1) && has(1)) return minmod((rise(-1) + rise(0)) / 2, 2 * minmod(rise(-1), rise(0)));
  if (has(1)) return has(2) ? minmod(rise(0), rise(1)) : rise(0);
  if (has(-1)) return has(-2) ? minmod(rise(-1), rise(-2)) : rise(-1);
  return 0;
}

class Hierarchy {
 public:
  Hierarchy(const fs::path& folder, const Header& header, std::optional<Index> fraction)
      : fraction_(fraction) {
    for (const Header::Level& level : header.levels)
      levels_.push_back(std::make_unique<StoredLevel>(folder, header, level));
  }

  const StoredLevel& operator[](int level) const { return *levels_[level]; }

  /// The best values that the plotfile has for a box of a level.
  void fill(int level, Index component, View out) const {
    const StoredLevel& stored = *levels_[level];
    Index n_stored = 0;
    for (const std::size_t block : stored.blocks_in(out.box))
      n_stored += intersect(stored.cells(block), out.box).n_cells();
    if (n_stored < out.box.n_cells()) {
      if (level == 0) stored.fail("the boxes of level 0 do not cover the domain");
      const Tiling tiles = Tiling::of_at_most(out.box, cells_per_tile, {32, 32, 32});
      for (Index tile = 0; tile < tiles.size(); ++tile) interpolate(level, component, out.part(tiles[tile]));
    }
    overlay(level, component, out);
  }

  void verify() const {
    const std::scoped_lock lock(mutex_);
    if (verified_) return;
    for (const auto& level : levels_) level->verify();
    verified_ = true;
  }

 private:
  /// Overwrites the cells that this level stores, and averages finer levels down onto them.
  void overlay(int level, Index component, View out) const {
    const StoredLevel& stored = *levels_[level];
    for (const std::size_t block : stored.blocks_in(out.box))
      stored.read(block, component, out.part(intersect(stored.cells(block), out.box)));
    if (level + 1 == std::ssize(levels_)) return;
    const StoredLevel& finer = *levels_[level + 1];
    const Index n_children = Box::of_shape(finer.ratio()).n_cells();
    for (const std::size_t block : finer.blocks_in(refined(out.box, finer.ratio()))) {
      const Box covered = intersect(coarsened(finer.cells(block), finer.ratio()), out.box);
      const Tiling tiles =
          Tiling::of_at_most(covered, cells_per_tile / n_children, {covered[0].size(), 4, 4});
      for (Index tile = 0; tile < tiles.size(); ++tile)
        average_down(level + 1, component, out.part(tiles[tile]));
    }
  }

  void average_down(int fine_level, Index component, View out) const {
    const Index3& ratio = levels_[fine_level]->ratio();
    const Patch fine(refined(out.box, ratio));
    const Patch fluid(fine.view.box);
    overlay(fine_level, component, fine.view);
    if (fraction_ && component != *fraction_) overlay(fine_level, *fraction_, fluid.view);
    for_each_cell(out.box, [&](Index i, Index j, Index k) {
      double sum = 0;
      double weight = 0;
      for_each_cell(refined(one_cell(i, j, k), ratio), [&](Index a, Index b, Index c) {
        const double share = fluid.view(a, b, c);
        sum += share > 0 ? share * fine.view(a, b, c) : 0;
        weight += share;
      });
      out(i, j, k) = weight > 0 ? sum / weight : fine.view(i * ratio[0], j * ratio[1], k * ratio[2]);
    });
  }

  /// Piecewise linear, so the children of a cell have its mean. The fluid fraction itself is piecewise
  /// constant.
  void interpolate(int level, Index component, View out) const {
    const Index3& ratio = levels_[level]->ratio();
    const Box parents = coarsened(out.box, ratio);
    constexpr Index reach = 2;
    Box stencil = parents;
    for (Range& range : stencil.ranges) range = {range.begin - reach, range.end + reach};
    const Patch coarse(intersect(stencil, levels_[level - 1]->domain()));
    const Patch fluid(coarse.view.box);
    fill(level - 1, component, coarse.view);
    if (fraction_ && component != *fraction_) fill(level - 1, *fraction_, fluid.view);
    for_each_cell(parents, [&](Index i, Index j, Index k) {
      const Box children = refined(one_cell(i, j, k), ratio);
      std::array<double, 3> slope{};  // Per child.
      double first = coarse.view(i, j, k);
      for (int axis = 0; axis < 3 && component != fraction_; ++axis) {
        slope[axis] = limited_slope(coarse, fluid, {i, j, k}, axis) / static_cast<double>(ratio[axis]);
        first -= slope[axis] * static_cast<double>(ratio[axis] - 1) / 2;
      }
      const Index3 corner = corner_of(children);
      for_each_cell(intersect(children, out.box), [&](Index a, Index b, Index c) {
        out(a, b, c) = first + slope[0] * static_cast<double>(a - corner[0]) +
                       slope[1] * static_cast<double>(b - corner[1]) +
                       slope[2] * static_cast<double>(c - corner[2]);
      });
    });
  }

  std::vector<std::unique_ptr<StoredLevel>> levels_;
  std::optional<Index> fraction_;
  mutable std::mutex mutex_;
  mutable bool verified_ = false;
};

class LevelArray : public Array {
 public:
  LevelArray(std::shared_ptr<const Hierarchy> hierarchy, int level, Index component)
      : Array((*hierarchy)[level].domain().shape()),
        hierarchy_(std::move(hierarchy)),
        level_(level),
        component_(component) {}

  void read(View out) const override { hierarchy_->fill(level_, component_, out); }
  void verify() const override { hierarchy_->verify(); }
  void prefetch(const Box& box) const override { (*hierarchy_)[level_].prefetch(component_, box); }
  Storage storage() const override { return {(*hierarchy_)[0].rounding()}; }
  Index3 grain() const override {
    // Whole rows of a block, in as many planes as fill a cache line along z.
    Index3 cells = (*hierarchy_)[level_].largest_block();
    cells[2] = std::min(cells[2], std::max<Index>(8, cells_per_tile / (cells[0] * cells[1])));
    cells[1] = std::clamp<Index>(cells_per_tile / (cells[0] * cells[2]), 1, cells[1]);
    return cells;
  }

 private:
  std::shared_ptr<const Hierarchy> hierarchy_;
  int level_;
  Index component_;
};

}  // namespace

std::vector<ArrayPtr> level_arrays(const fs::path& folder, const Header& header, int level,
                                   std::optional<Index> fraction) {
  const auto hierarchy = std::make_shared<const Hierarchy>(folder, header, fraction);
  std::vector<ArrayPtr> arrays;
  for (Index component = 0; component < std::ssize(header.variables); ++component) {
    arrays.push_back(std::make_shared<LevelArray>(hierarchy, level, component));
  }
  return arrays;
}

double uncovered_share(const fs::path& folder, const Header& header, int level, const Box& box) {
  const Box cells = shift(box, corner_of(header.levels[level].domain));
  Index n_covered = 0;
  try {
    const fs::path file = header_file_of(folder, header.levels[level]);
    for (const LevelHeader::Block& block :
         parse_level_header(read_text(file), header.n_dimensions, file).blocks)
      n_covered += intersect(block.cells, cells).n_cells();
  } catch (const InputError&) {
    return 0;  // Reading reports the damage.
  }
  return 1 - static_cast<double>(n_covered) / static_cast<double>(box.n_cells());
}

}  // namespace flamebrush::io::plotfile
