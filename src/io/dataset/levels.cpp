#include "io/dataset/levels.hpp"

#include <fmt/core.h>

#include "core/log.hpp"

namespace flamebrush::io {
namespace {

Index3 span_of(const StoredLevels& stored, int level) {
  Box cell = one_cell(0, 0, 0);
  for (std::size_t finer = level; finer < stored.ratios.size(); ++finer)
    cell = refined(cell, stored.ratios[finer]);
  return cell.shape();
}

}  // namespace

std::optional<Refinement> refinement_of(const Frame& frame, const Selection& selection,
                                        const Setting& input) {
  if (!frame.levels) return std::nullopt;
  for (const Setting* key : {&input["axis_order"], &input["staggered"], &input["boundary_points"],
                             &input["grid"]["x"], &input["grid"]["y"], &input["grid"]["z"]}) {
    if (!*key) continue;
    log::note(
        key->place(),
        fmt::format("with this key, the plotfile is analysed as the uniform {} grid of its finest level.",
                    shape_text(frame.shape)));
    return std::nullopt;
  }
  Refinement refinement{{}, selection.box};
  Grid finest = selection.grid;
  for (int axis = 0; axis < 3; ++axis) {
    if (selection.box[axis].size() == 1) {
      refinement.region[axis] = {0, 1};
    } else {
      finest.axes[axis] = *frame.axes[axis];
    }
  }
  for (int level = 0; level <= std::ssize(frame.levels->ratios); ++level) {
    Index3 span = span_of(*frame.levels, level);
    for (int axis = 0; axis < 3; ++axis) {
      if (finest[axis].size() == 1) span[axis] = 1;
      if (finest[axis].size() == 1 || finest[axis].size() > span[axis]) continue;
      log::note(fmt::format("level 0 has one cell along {}, so the plotfile is analysed on its finest level.",
                            axis_names[axis]));
      return std::nullopt;
    }
    refinement.levels.push_back({coarsened(finest, span), span});
  }
  refinement.first = blocks_of(*frame.levels, frame.shape, selection.box);
  return refinement;
}

Box kept_cells(const StoredLevels& stored, const Index3& finest_shape, const Box& selected, int level) {
  Box cells = Box::of_shape(finest_shape);
  for (int axis = 0; axis < 3; ++axis) {
    if (selected[axis].size() == 1) cells[axis] = selected[axis];
  }
  return coarsened(cells, span_of(stored, level));
}

std::vector<LevelBlocks> blocks_of(const StoredLevels& stored, const Index3& finest_shape,
                                   const Box& selected) {
  std::vector<LevelBlocks> all(stored.ratios.size() + 1);
  const auto add = [&](std::vector<Box>& boxes, int level, const Box& box) {
    const Box kept = kept_cells(stored, finest_shape, selected, level);
    if (const Box part = intersect(box, kept); !part.empty())
      boxes.push_back(shift(part, negated(corner_of(kept))));
  };
  for (int level = 0; level < std::ssize(all); ++level) {
    for (const Box& block : stored.blocks(level)) {
      add(all[level].stored, level, block);
      if (level > 0) add(all[level - 1].covered, level - 1, coarsened(block, stored.ratios[level - 1]));
    }
  }
  return all;
}

}  // namespace flamebrush::io
