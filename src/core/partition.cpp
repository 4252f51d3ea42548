#include "core/partition.hpp"

#include <limits>
#include <map>

#include "core/boxes.hpp"

namespace flamebrush {
namespace {

/// What a cut face costs, in cells of work for each of its cells.
constexpr double face_cost = 4;

Index3 best_cuts(Index n_ranks, const Box& domain, std::array<bool, 3> may_cut) {
  Index3 best{n_ranks, 1, 1};
  double best_cost = std::numeric_limits<double>::infinity();
  for (Index nx = n_ranks; nx >= 1; --nx) {
    if (n_ranks % nx != 0) continue;
    for (Index ny = n_ranks / nx; ny >= 1; --ny) {
      if (n_ranks / nx % ny != 0) continue;
      const Index3 cuts{nx, ny, n_ranks / nx / ny};
      double cells = 1;
      double overhead = 1;
      bool allowed = true;
      for (int axis = 0; axis < 3; ++axis) {
        const auto extent =
            static_cast<double>(divide_up(std::max<Index>(domain[axis].size(), 1), cuts[axis]));
        cells *= extent;
        // Cuts across faster axes also shorten the runs in memory and in files.
        if (cuts[axis] > 1) overhead += face_cost * (1 + axis) / extent;
        allowed = allowed && (cuts[axis] == 1 || may_cut[axis]);
      }
      if (allowed && cells * overhead < best_cost) {
        best = cuts;
        best_cost = cells * overhead;
      }
    }
  }
  return best;
}

}  // namespace

std::vector<Box> balanced_blocks(int n_ranks, const Box& domain, std::array<bool, 3> may_cut) {
  const Index3 cuts = best_cuts(n_ranks, domain, may_cut);
  std::vector<Box> blocks;
  for (Index rank = 0; rank < n_ranks; ++rank) {
    blocks.push_back(
        {{share(domain[0], rank / (cuts[1] * cuts[2]), cuts[0]),
          share(domain[1], rank / cuts[2] % cuts[1], cuts[1]), share(domain[2], rank % cuts[2], cuts[2])}});
  }
  return blocks;
}

Partition Partition::balanced(const Communicator& comm, const Box& domain, std::array<bool, 3> may_cut) {
  return {comm, domain, balanced_blocks(comm.size(), domain, may_cut)};
}

bool Partition::is_whole(int axis) const {
  return std::all_of(blocks.begin(), blocks.end(),
                     [&](const Box& box) { return box.empty() || box[axis] == domain[axis]; });
}

std::vector<Box> Partition::pencils(int axis) const {
  std::array<bool, 3> may_cut{true, true, true};
  may_cut[axis] = false;
  std::map<std::array<Index, 4>, std::vector<int>> rows;
  for (int rank = 0; rank < static_cast<int>(blocks.size()); ++rank) {
    const Range first = blocks[rank][(axis + 1) % 3];
    const Range second = blocks[rank][(axis + 2) % 3];
    rows[{first.begin, first.end, second.begin, second.end}].push_back(rank);
  }
  std::vector<Box> result(blocks.size());
  Index n_covered = 0;
  for (const auto& [section, ranks] : rows) {
    const Box row = blocks[ranks[0]].with(axis, domain[axis]);
    const std::vector<Box> shares = balanced_blocks(static_cast<int>(ranks.size()), row, may_cut);
    for (std::size_t i = 0; i < ranks.size(); ++i) result[ranks[i]] = shares[i];
    n_covered += row.n_cells();
  }
  const bool rows_overlap = n_covered != domain.n_cells();
  return rows_overlap ? balanced_blocks(static_cast<int>(blocks.size()), domain, may_cut) : result;
}

}  // namespace flamebrush
