#include "io/arrays/digests.hpp"

#include <fmt/core.h>

#include <atomic>

#include "core/boxes.hpp"
#include "core/threads.hpp"
#include "io/arrays/checksum.hpp"

namespace flamebrush::io {
namespace {

std::map<std::string, std::string> summed_over_ranks(const std::map<std::string, std::uint64_t>& sums,
                                                     const Communicator& comm) {
  std::vector<double> halves;
  for (const auto& [name, sum] : sums)
    halves.insert(halves.end(), {static_cast<double>(sum >> 32), static_cast<double>(sum & 0xFFFFFFFF)});
  comm.sum(halves);
  std::map<std::string, std::string> digests;
  for (const auto& [name, sum] : sums) {
    const double* half = &halves[2 * digests.size()];
    digests[name] = fmt::format(
        "{:016x}", (static_cast<std::uint64_t>(half[0]) << 32) + static_cast<std::uint64_t>(half[1]));
  }
  return digests;
}

}  // namespace

Digests::Digests(const Snapshot& source, const std::vector<std::string>& variables, const Box& block,
                 bool as_float32)
    : ForwardingSnapshot(source), as_float32_(as_float32) {
  for (const std::string& variable : variables) tallies_[variable].unread = {block};
}

void Digests::read(const std::string& variable, View out) const {
  ForwardingSnapshot::read(variable, out);
  const auto found = tallies_.find(variable);
  if (found == tallies_.end()) return;
  Tally& tally = found->second;
  std::vector<Box> fresh;
  std::unique_lock lock(mutex_);
  for (const Box& box : tally.unread) {
    if (const Box part = intersect(box, out.box); !part.empty()) fresh.push_back(part);
  }
  remove_cells(tally.unread, out.box);
  lock.unlock();
  std::uint64_t sum = 0;
  for (const Box& part : fresh) sum += checksum(ConstView(out.part(part)), grid().shape(), as_float32_);
  lock.lock();
  tally.sum += sum;
}

std::map<std::string, std::string> Digests::finish(const Communicator& comm) const {
  std::map<std::string, std::uint64_t> sums;
  for (const auto& [name, tally] : tallies_) {
    const std::string& variable = name;
    for (const Box& box : std::vector(tally.unread)) {
      // A thread finishes a grain before it starts another, so that a large compressed chunk is decoded once.
      const Tiling blocks =
          Tiling::of_at_most(box, std::max(cells_per_tile, Box::of_shape(grain()).n_cells()), grain());
      parallel_for(blocks.size(), [&](Index block) {
        const Tiling tiles = Tiling::of_at_most(blocks[block], cells_per_tile, grain());
        const auto values =
            std::make_unique_for_overwrite<double[]>(Box::of_shape(tiles.piece_shape()).n_cells());
        for (Index tile = 0; tile < tiles.size(); ++tile) read(variable, {values.get(), tiles[tile]});
      });
    }
    if (std::ssize(sums) % comm.size() == comm.rank()) verify(variable);
    sums[variable] = tally.sum;
  }
  return summed_over_ranks(sums, comm);
}

std::map<std::string, std::string> digests_of(const RefinedSnapshot& snapshot, const Refinement& refinement,
                                              const std::vector<std::string>& variables,
                                              const Communicator& comm) {
  std::vector<std::pair<int, Box>> parts;
  Index n_parts = 0;
  for (int level = 0; level < std::ssize(snapshot.blocks); ++level) {
    const Box region = refinement.region_on(level);
    // Covered cells only repeat finer ones.
    const BoxIndex covered(snapshot.blocks[level].covered);
    for (const Box& block : snapshot.blocks[level].stored) {
      std::vector<Box> leaves{intersect(block, region)};
      for (const std::size_t i : covered.meeting(block)) remove_cells(leaves, covered.boxes()[i]);
      for (const Box& box : leaves) {
        const Tiling tiles = Tiling::of_at_most(box, cells_per_tile);
        for (Index tile = 0; tile < tiles.size(); ++tile) {
          if (n_parts++ % comm.size() == comm.rank()) parts.emplace_back(level, tiles[tile]);
        }
      }
    }
  }
  std::vector<std::atomic<std::uint64_t>> totals(variables.size());
  parallel_for(std::ssize(parts), [&](Index part) {
    const auto& [level, box] = parts[part];
    const Snapshot& source = *snapshot.levels[level];
    const auto values = std::make_unique_for_overwrite<double[]>(box.n_cells());
    for (std::size_t i = 0; i < variables.size(); ++i) {
      source.read(variables[i], {values.get(), box});
      totals[i] += checksum(ConstView(values.get(), box), source.grid().shape()) * (2 * level + 1);
    }
  });
  std::map<std::string, std::uint64_t> sums;
  for (std::size_t i = 0; i < variables.size(); ++i) sums[variables[i]] = totals[i];
  return summed_over_ranks(sums, comm);
}

}  // namespace flamebrush::io
