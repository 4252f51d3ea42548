#include "io/readers/plotfile_smooth.hpp"

#include <cmath>

namespace flamebrush::io::plotfile {
namespace {

/// Of 4 KiB each, or 8 KiB in a plane. Neighbouring reads need the same ones many times.
constexpr std::size_t most_tiles = 512;

Index3 reach_along(const Index3& ratio) {
  Index3 reach{};
  for (int axis = 0; axis < 3; ++axis) reach[axis] = ratio[axis] > 1 ? resampling_reach : 0;
  return reach;
}

/// The sum of the fifth differences across an axis of six cells, in magnitude.
double roughness(ConstView values, int axis) {
  constexpr std::array<double, 6> weights{-1, 5, -10, 10, -5, 1};
  const Index first = values.box[axis].begin;
  double sum = 0;
  for_each_cell(values.box.with(axis, {first, first + 1}), [&](Index i, Index j, Index k) {
    double difference = 0;
    for (Index cell = 0; cell < 6; ++cell)
      difference += weights[cell] * (&values(i, j, k))[cell * values.strides[axis]];
    sum += std::abs(difference);
  });
  return sum;
}

}  // namespace

void SmoothLevels::fill(int level, Index component, View out) const {
  const Hierarchy& levels = *hierarchy_;
  if (component == levels.fraction()) return levels.fill(level, component, out);
  for (const Box& gap : levels[level].gaps_in(out.box)) {
    if (level == 0) levels[0].fail("the boxes of level 0 do not cover the domain");
    const Tiling tiles = Tiling::of_at_most(gap, 4 * cells_per_tile, {48, 48, 48});
    for (Index tile = 0; tile < tiles.size(); ++tile) interpolate(level, component, out.part(tiles[tile]));
  }
  levels.fraction() ? levels.overlay(level, component, out)
                    : overlay(level, component, nature_of(component).kind, out);
}

void SmoothLevels::overlay(int level, Index component, CellValue kind, View out) const {
  const StoredLevel& stored = (*hierarchy_)[level];
  for (const std::size_t block : stored.blocks_in(out.box))
    stored.read(block, component, out.part(intersect(stored.cells(block), out.box)));
  if (level + 1 == hierarchy_->n_levels()) return;
  const StoredLevel& finer = (*hierarchy_)[level + 1];
  const Index3& ratio = finer.ratio();
  for (const std::size_t block : finer.blocks_in(refined(out.box, ratio))) {
    const Box covered = coarsened(finer.cells(block), ratio);
    const Index edge = covered[2].size() == 1 ? 32 : (ratio[0] > 4 ? 2 : 8);
    const Index3 corner = corner_of(covered);
    for_each_block(
        shift(intersect(covered, out.box), negated(corner)), {edge, edge, edge},
        [&](const Index3& place, const Box& part) {
          const Box tile = shift(refined(one_cell(place[0], place[1], place[2]), {edge, edge, edge}), corner);
          const auto values = brought_down(level, block, intersect(tile, covered), component, kind);
          copy(ConstView(values->view), out.part(shift(part, corner)));
        });
  }
}

std::shared_ptr<const OwnedView> SmoothLevels::brought_down(int level, std::size_t block, const Box& tile,
                                                            Index component, CellValue kind) const {
  const TileKey key{level, component, corner_of(tile)};
  std::unique_lock lock(tiles_mutex_);
  if (const auto known = tiles_.find(key); known != tiles_.end()) return known->second;
  lock.unlock();
  const StoredLevel& finer = (*hierarchy_)[level + 1];
  const Index3 reach = kind == CellValue::point_values ? reach_along(finer.ratio()) : Index3{};
  // Twice the reach, so that a window which the block's end has moved is whole.
  const OwnedView fine(
      intersect(grown(grown(refined(tile, finer.ratio()), reach), reach), finer.cells(block)));
  overlay(level + 1, component, kind, fine.view);
  const auto coarse = std::make_shared<const OwnedView>(tile);
  restrict_down(fine.view, coarse->view, finer.ratio(), kind);
  lock.lock();
  if (tiles_.emplace(key, coarse).second) oldest_first_.push(key);
  for (; tiles_.size() > most_tiles; oldest_first_.pop()) tiles_.erase(oldest_first_.front());
  return coarse;
}

void SmoothLevels::fill_around(int level, Index component, View out) const {
  for_each_image(out.box, (*hierarchy_)[level].domain().shape(), [&](const Box& part, const Box& image) {
    fill(level, component, {out.part(part).data, image, out.strides});
  });
}

void SmoothLevels::interpolate(int level, Index component, View out) const {
  const Hierarchy& levels = *hierarchy_;
  const Index3& ratio = levels[level].ratio();
  const Index3 reach = reach_along(ratio);
  const Box parents = coarsened(out.box, ratio);
  // The cells that the parents' polynomials pass through, which move inwards at a boundary.
  const auto window_of = [&](const Box& cells) {
    Box window = grown(cells, reach);
    for (int axis = 0; axis < 3; ++axis) {
      if (periodic_[axis]) continue;
      const Index n = levels[level - 1].domain()[axis].size();
      const Index width = 2 * reach[axis] + 1;
      window[axis] = intersect(
          Range{std::min(window[axis].begin, n - width), std::max(window[axis].end, width)}, Range{0, n});
    }
    return window;
  };
  const OwnedView coarse(window_of(parents));
  fill_around(level - 1, component, coarse.view);
  const Nature nature = nature_of(component);
  interpolate_up(coarse.view, out, ratio, nature.kind, nature.overshoot);
  if (!levels.fraction()) return;

  const OwnedView fluid(coarse.view.box);
  fill_around(level - 1, *levels.fraction(), fluid.view);
  if (*std::min_element(fluid.values.begin(), fluid.values.end()) >= 1) return;
  const OwnedView limited(out.box);
  levels.interpolate(level, component, limited.view);
  for_each_cell(parents, [&](Index i, Index j, Index k) {
    bool meets_solid = false;
    for_each_cell(window_of(one_cell(i, j, k)),
                  [&](Index a, Index b, Index c) { meets_solid |= !(fluid.view(a, b, c) >= 1); });
    if (meets_solid)
      copy(ConstView(limited.view), out.part(intersect(refined(one_cell(i, j, k), ratio), out.box)));
  });
}

std::vector<SmoothLevels::Seam> SmoothLevels::sample_of_seams() const {
  const Hierarchy& levels = *hierarchy_;
  constexpr Index depth = 3;
  std::vector<Seam> all;
  for (int level = 1; level < levels.n_levels(); ++level) {
    const StoredLevel& fine = levels[level];
    for (std::size_t block = 0; block < fine.blocks().size(); ++block) {
      const Box covered = coarsened(fine.cells(block), fine.ratio());
      for (int axis = 0; axis < 3; ++axis) {
        if (covered[axis].size() < depth || fine.ratio()[axis] == 1) continue;
        const auto [low, high] = covered[axis];
        for (const auto& [inside, outside] :
             {std::pair<Index, Index>{low, low - depth}, {high - depth, high}}) {
          const Seam seam{level, block, axis, covered.with(axis, {inside, inside + depth}),
                          covered.with(axis, {outside, outside + depth})};
          if (fine.blocks_in(refined(seam.outside, fine.ratio())).empty() &&
              levels[level - 1].gaps_in(seam.outside).empty())
            all.push_back(seam);
        }
      }
    }
  }
  constexpr std::size_t most = 48;
  std::vector<Seam> sample;
  for (std::size_t i = 0, count = std::min(most, all.size()); i < count; ++i)
    sample.push_back(all[i * all.size() / count]);
  return sample;
}

SmoothLevels::Nature SmoothLevels::nature_of(Index component) const {
  const Hierarchy& levels = *hierarchy_;
  if (levels.fraction()) return {};
  const std::scoped_lock lock(mutex_);
  if (const auto known = natures_.find(component); known != natures_.end()) return known->second;
  if (!seams_) seams_ = sample_of_seams();
  double as_means = 0;
  double as_points = 0;
  double least = 0;
  double most = 0;
  for (const Seam& seam : *seams_) {
    const StoredLevel& stored = levels[seam.level];
    const OwnedView coarse(hull(seam.inside, seam.outside));
    levels.overlay(seam.level - 1, component, coarse.view.part(seam.outside));
    const OwnedView fine(intersect(grown(refined(seam.inside, stored.ratio()), reach_along(stored.ratio())),
                                   stored.cells(seam.block)));
    stored.read(seam.block, component, fine.view);
    const auto [low, high] = std::minmax_element(fine.values.begin(), fine.values.end());
    least = std::min(least, *low);
    most = std::max(most, *high);
    for (const CellValue kind : {CellValue::cell_means, CellValue::point_values}) {
      restrict_down(fine.view, coarse.view.part(seam.inside), stored.ratio(), kind);
      (kind == CellValue::cell_means ? as_means : as_points) += roughness(coarse.view, seam.axis);
    }
  }
  return natures_[component] = {as_points < 0.7 * as_means ? CellValue::point_values : CellValue::cell_means,
                                least < -0.01 * most ? Overshoot::any : Overshoot::keeps_sign};
}

}  // namespace flamebrush::io::plotfile
