#pragma once

#include <fmt/core.h>

#include <map>
#include <mutex>

#include "core/settings.hpp"
#include "core/text.hpp"
#include "io/arrays/binary.hpp"
#include "io/readers/plotfile_header.hpp"

namespace flamebrush::io::plotfile {

namespace fs = std::filesystem;

inline fs::path header_file_of(const fs::path& folder, const Header::Level& level) {
  fs::path file = folder / (level.prefix + "_H");
  if (std::error_code error; !fs::exists(file, error) && !error) {
    Place{folder / "Header"}.fail(fmt::format(
        "it refers to {}_H, which does not exist. Are it and its folder complete?", level.prefix));
  }
  return file;
}

/// The blocks that one level stores. Indices count from the domain's corner. A level without a prefix stores
/// none.
class StoredLevel {
 public:
  StoredLevel(const fs::path& folder, const Header& plot, const Header::Level& level)
      : header_file_(level.prefix.empty() ? folder / "Header" : header_file_of(folder, level)),
        n_dimensions_(plot.n_dimensions),
        to_local_(negated(corner_of(level.domain))),
        domain_(Box::of_shape(level.domain.shape())),
        ratio_(level.ratio) {
    if (level.prefix.empty()) return;
    header_ = parse_level_header(read_text(header_file_), plot.n_dimensions, header_file_);
    lines_.resize(header_.blocks.size());
    if (header_.n_components != std::ssize(plot.variables))
      fail("the number of variables is not that of the Header");
    std::vector<Box> boxes;
    for (LevelHeader::Block& block : header_.blocks) {
      block.cells = boxes.emplace_back(shift(block.cells, to_local_));
      if (!contains(domain_, block.cells) || refined(coarsened(block.cells, ratio_), ratio_) != block.cells)
        fail("a box does not fit the domain or the coarser level");
      BytesPtr& bytes = files_[block.file];
      if (!bytes) bytes = file_bytes(header_file_.parent_path() / block.file);
    }
    index_ = BoxIndex(std::move(boxes));
    for (const Box& box : index_.boxes()) {
      if (blocks_in(box).size() > 1) fail("two of its boxes overlap");
    }
  }

  [[noreturn]] void fail(std::string_view problem) const {
    throw InputError(fmt::format("{}: {}. Is the plotfile damaged?", header_file_.string(), problem));
  }

  const Box& domain() const { return domain_; }
  const Index3& ratio() const { return ratio_; }
  const Index3& largest_block() const { return index_.largest(); }
  const Box& cells(std::size_t block) const { return header_.blocks[block].cells; }

  double rounding() const { return header_.blocks.empty() ? 0 : layout(0, 0).type.rounding(); }

  const std::vector<Box>& blocks() const { return index_.boxes(); }
  std::vector<std::size_t> blocks_in(const Box& box) const { return index_.meeting(box); }
  /// The parts of a box that no block holds.
  std::vector<Box> gaps_in(const Box& box) const {
    std::vector<Box> gaps{box};
    for (const std::size_t block : blocks_in(box)) remove_cells(gaps, cells(block));
    return gaps;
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
  std::map<std::string, BytesPtr> files_;
  BoxIndex index_;
  mutable std::mutex mutex_;
  mutable std::vector<std::optional<BlockHeader>> lines_;
};

}  // namespace flamebrush::io::plotfile
