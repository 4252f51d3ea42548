#include "io/arrays/digests.hpp"

#include <fmt/core.h>

#include "core/boxes.hpp"
#include "core/threads.hpp"
#include "io/arrays/checksum.hpp"

namespace flamebrush::io {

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
  std::vector<Box> left;
  for (const Box& box : tally.unread) {
    if (const Box part = intersect(box, out.box); !part.empty()) fresh.push_back(part);
    for (const Box& rest : subtract(box, out.box)) left.push_back(rest);
  }
  tally.unread = std::move(left);
  lock.unlock();
  std::uint64_t sum = 0;
  for (const Box& part : fresh) sum += checksum(ConstView(out.part(part)), grid().shape(), as_float32_);
  lock.lock();
  tally.sum += sum;
}

std::map<std::string, std::string> Digests::finish(const Communicator& comm) const {
  std::vector<double> halves;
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
    if (std::ssize(halves) / 2 % comm.size() == comm.rank()) verify(variable);
    halves.insert(halves.end(),
                  {static_cast<double>(tally.sum >> 32), static_cast<double>(tally.sum & 0xFFFFFFFF)});
  }
  comm.sum(halves);
  std::map<std::string, std::string> digests;
  for (const auto& [name, tally] : tallies_) {
    const double* half = &halves[2 * digests.size()];
    digests[name] = fmt::format(
        "{:016x}", (static_cast<std::uint64_t>(half[0]) << 32) + static_cast<std::uint64_t>(half[1]));
  }
  return digests;
}

}  // namespace flamebrush::io
