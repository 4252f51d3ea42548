#include "io/readers/plotfile_levels.hpp"

#include <cmath>

#include "core/resampling.hpp"

namespace flamebrush::io::plotfile {
namespace {

/// The smaller of two slopes, or none if they disagree in sign.
double minmod(double a, double b) { return a * b <= 0 ? 0 : (std::abs(a) < std::abs(b) ? a : b); }

/// The monotonised central slope per cell, from fluid cells only. Beside a boundary or a solid it is
/// one-sided.
double limited_slope(const OwnedView& field, const OwnedView& fluid, const Index3& cell, int axis) {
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

class LevelArray : public Array {
 public:
  LevelArray(std::shared_ptr<const Hierarchy> hierarchy, int level, Index component,
             std::function<void(View)> fill)
      : Array((*hierarchy)[level].domain().shape()),
        hierarchy_(std::move(hierarchy)),
        level_(level),
        component_(component),
        fill_(std::move(fill)) {}

  void read(View out) const override { fill_(out); }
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
  std::function<void(View)> fill_;
};

}  // namespace

Hierarchy::Hierarchy(const fs::path& folder, const Header& header, std::optional<Index> fraction)
    : fraction_(fraction) {
  for (const Header::Level& level : header.levels) {
    const StoredLevel& added = *levels_.emplace_back(std::make_unique<StoredLevel>(folder, header, level));
    // Otherwise some volume would count twice, or not at all.
    for (const Box& box : levels_.size() > 1 ? added.blocks() : std::vector<Box>{}) {
      if (!levels_[levels_.size() - 2]->gaps_in(coarsened(box, added.ratio())).empty())
        added.fail("a box lies outside those of the coarser level");
    }
  }
}

double Hierarchy::uncovered_share(int level, const Box& box) const {
  Index n_stored = 0;
  for (const Box& block : levels_[level]->blocks()) n_stored += intersect(block, box).n_cells();
  return 1 - static_cast<double>(n_stored) / static_cast<double>(box.n_cells());
}

void Hierarchy::fill(int level, Index component, View out) const {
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

void Hierarchy::verify() const {
  const std::scoped_lock lock(mutex_);
  if (verified_) return;
  if (uncovered_share(0, levels_[0]->domain()) > 0)
    levels_[0]->fail("the boxes of level 0 do not cover the domain");
  for (const auto& level : levels_) level->verify();
  verified_ = true;
}

void Hierarchy::overlay(int level, Index component, View out) const {
  const StoredLevel& stored = *levels_[level];
  for (const std::size_t block : stored.blocks_in(out.box))
    stored.read(block, component, out.part(intersect(stored.cells(block), out.box)));
  if (level + 1 == std::ssize(levels_)) return;
  const StoredLevel& finer = *levels_[level + 1];
  const Index n_children = Box::of_shape(finer.ratio()).n_cells();
  for (const std::size_t block : finer.blocks_in(refined(out.box, finer.ratio()))) {
    const Box covered = intersect(coarsened(finer.cells(block), finer.ratio()), out.box);
    const Tiling tiles = Tiling::of_at_most(covered, cells_per_tile / n_children, {covered[0].size(), 4, 4});
    for (Index tile = 0; tile < tiles.size(); ++tile)
      average_down(level + 1, component, out.part(tiles[tile]));
  }
}

void Hierarchy::average_down(int fine_level, Index component, View out) const {
  const Index3& ratio = levels_[fine_level]->ratio();
  const OwnedView fine(refined(out.box, ratio));
  const OwnedView fluid(fine.view.box, 1);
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

void Hierarchy::interpolate(int level, Index component, View out) const {
  const Index3& ratio = levels_[level]->ratio();
  const Box parents = coarsened(out.box, ratio);
  constexpr Index reach = 2;
  Box stencil = parents;
  for (Range& range : stencil.ranges) range = {range.begin - reach, range.end + reach};
  const OwnedView coarse(intersect(stencil, levels_[level - 1]->domain()));
  const OwnedView fluid(coarse.view.box, 1);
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

ArrayPtr level_array(std::shared_ptr<const Hierarchy> hierarchy, int level, Index component,
                     std::function<void(View)> fill) {
  return std::make_shared<LevelArray>(std::move(hierarchy), level, component, std::move(fill));
}

}  // namespace flamebrush::io::plotfile
