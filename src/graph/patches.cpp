#include "graph/patches.hpp"

#include <numeric>
#include <queue>

namespace flamebrush::graph {
namespace {

/// What a patch costs before any cell, in cells.
constexpr Index fixed_cost = 4096;

Index cost_of(const Box& box, const Index3& margin) { return grown(box, margin).n_cells() + fixed_cost; }

struct Cover {
  std::vector<Box> boxes;
  Index cost = 0;
};

/// Their hull, or covers of its two sides if those cost less. The cut is the edge of a piece that is nearest
/// the middle of an axis.
Cover cover(const std::vector<Box>& pieces, const Index3& margin) {
  if (pieces.empty()) return {};
  const Box whole = std::accumulate(pieces.begin(), pieces.end(), Box{},
                                    [](const Box& a, const Box& b) { return hull(a, b); });
  Index n_owned = 0;
  for (const Box& piece : pieces) n_owned += piece.n_cells();
  Cover best{{whole}, cost_of(whole, margin)};
  if (10 * n_owned >= 9 * whole.n_cells()) return best;
  int axis = 0;
  Index cut = 0;
  Index balance = 0;
  for (const Box& piece : pieces) {
    for (int along = 0; along < 3; ++along) {
      for (const Index edge : {piece[along].begin, piece[along].end}) {
        const Index shorter = std::min(edge - whole[along].begin, whole[along].end - edge);
        if (shorter > balance) std::tie(axis, cut, balance) = std::tuple(along, edge, shorter);
      }
    }
  }
  if (balance == 0) return best;
  Cover parts;
  for (const Range side : {Range{whole[axis].begin, cut}, Range{cut, whole[axis].end}}) {
    std::vector<Box> inside;
    for (const Box& piece : pieces) {
      if (const Box part = intersect(piece, whole.with(axis, side)); !part.empty()) inside.push_back(part);
    }
    const Cover half = cover(inside, margin);
    parts.boxes.insert(parts.boxes.end(), half.boxes.begin(), half.boxes.end());
    parts.cost += half.cost;
  }
  return parts.cost < best.cost ? parts : best;
}

}  // namespace

Patches::Patches(const LevelBlocks& blocks, const Box& region, Index edge, const Index3& margin) {
  const BoxIndex covered(blocks.covered);
  std::vector<Box> owned;
  Box extent;
  for (const Box& block : blocks.stored) {
    std::vector<Box> pieces{intersect(block, region)};
    if (pieces[0].empty()) continue;
    for (const std::size_t finer : covered.meeting(block)) remove_cells(pieces, covered.boxes()[finer]);
    for (const Box& piece : pieces) extent = hull(extent, owned.emplace_back(piece));
  }
  const Index3 tile{edge, edge, edge};
  const Index3 origin = corner_of(extent);
  std::map<Index3, std::vector<Box>> by_tile;
  for (const Box& piece : owned) {
    for_each_image(shift(piece, {-origin[0], -origin[1], -origin[2]}), tile,
                   [&](const Box& part, const Box&) {
                     by_tile[corner_of(coarsened(part, tile))].push_back(shift(part, origin));
                   });
  }
  std::vector<Box> boxes;
  for (const auto& [place, pieces] : by_tile) {
    for (const Box& box : cover(pieces, margin).boxes) boxes.push_back(box);
  }
  owned_ = BoxIndex(std::move(owned));
  boxes_ = BoxIndex(std::move(boxes));
}

void Patches::mark(const Box& part, View out) const {
  const auto set = [&](const Box& cells, double value) {
    if (!cells.empty()) copy(ConstView(&value, cells, {0, 0, 0}), out.part(cells));
  };
  set(out.box, 0);
  const Box wanted = intersect(part, out.box);
  for (const std::size_t piece : owned_.meeting(wanted)) set(intersect(owned_.boxes()[piece], wanted), 1);
}

std::vector<Box> boxes_to_read(const std::vector<Reach>& pieces) {
  constexpr Index grain = 16;  // Of most meshes' blocks.
  Box whole;
  Index n_owned = 0;
  for (const Reach& piece : pieces) {
    whole = hull(whole, piece.read);
    n_owned += piece.owned.n_cells();
  }
  if (whole.empty()) return {};
  const Box grains = coarsened(whole, {grain, grain, grain});
  const Index3 n = grains.shape();
  const auto axis = static_cast<int>(std::max_element(n.rbegin(), n.rend()).base() - n.begin() - 1);
  if (n[axis] == 1 || 10 * n_owned >= 7 * whole.n_cells()) return {whole};
  const Index cut = (grains[axis].begin + n[axis] / 2) * grain;
  std::vector<Box> boxes;
  for (const Range side : {Range{whole[axis].begin, cut}, Range{cut, whole[axis].end}}) {
    const Box half = whole.with(axis, side);
    std::vector<Reach> inside;
    for (const Reach& piece : pieces) {
      if (const Box read = intersect(piece.read, half); !read.empty())
        inside.push_back({intersect(piece.owned, half), read});
    }
    for (const Box& box : boxes_to_read(inside)) boxes.push_back(box);
  }
  // Two halves that fill their hull are read as one.
  if (boxes.size() == 2 && boxes[0].n_cells() + boxes[1].n_cells() == whole.n_cells()) return {whole};
  return boxes;
}

std::vector<std::vector<std::size_t>> share_out(const std::vector<Box>& boxes, const Index3& margin,
                                                int n_workers) {
  std::vector<std::size_t> largest_first(boxes.size());
  std::iota(largest_first.begin(), largest_first.end(), 0);
  std::stable_sort(largest_first.begin(), largest_first.end(), [&](std::size_t a, std::size_t b) {
    return cost_of(boxes[a], margin) > cost_of(boxes[b], margin);
  });
  using Load = std::pair<Index, int>;
  std::priority_queue<Load, std::vector<Load>, std::greater<>> least_loaded;
  for (int worker = 0; worker < n_workers; ++worker) least_loaded.emplace(0, worker);
  std::vector<std::vector<std::size_t>> shares(n_workers);
  for (const std::size_t box : largest_first) {
    const auto [load, worker] = least_loaded.top();
    least_loaded.pop();
    shares[worker].push_back(box);
    least_loaded.emplace(load + cost_of(boxes[box], margin), worker);
  }
  for (std::vector<std::size_t>& share : shares) std::sort(share.begin(), share.end());
  return shares;
}

}  // namespace flamebrush::graph
