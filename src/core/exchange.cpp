#include "core/exchange.hpp"

#include "core/boxes.hpp"

namespace flamebrush {
namespace {

/// Cells that travel between this rank and a peer, in this rank's indices.
struct Parcel {
  int peer;
  Box box;
  double* packed = nullptr;  ///< Where the cells lie as one run, if they do. They then need no staging.
};

using Reader = std::function<void(View)>;
using Writer = std::function<void(ConstView)>;

Index n_staged_in(const std::vector<Parcel>& parcels) {
  Index count = 0;
  for (const Parcel& parcel : parcels) count += parcel.packed != nullptr ? 0 : parcel.box.n_cells();
  return count;
}

/// Sends and receives parcels, which match in order between each pair of ranks (a rank and itself too).
void deliver(const Communicator& comm, const std::vector<Parcel>& outgoing, const Reader& read,
             const std::vector<Parcel>& incoming, const Writer& write, Buffer& staging) {
  const auto n_staged = static_cast<std::size_t>(n_staged_in(outgoing) + n_staged_in(incoming));
  if (staging.size() < n_staged) {
    staging = {};
    staging = Buffer(n_staged);
  }
  double* free = staging.data();
  const auto stage = [&](const Parcel& parcel) {
    if (parcel.packed != nullptr) return std::span(parcel.packed, parcel.box.n_cells());
    const std::span values(free, parcel.box.n_cells());
    free += values.size();
    return values;
  };
  std::vector<Communicator::Message> sends;
  std::vector<Communicator::Message> receives;
  std::vector<std::span<double>> kept;
  for (const Parcel& parcel : outgoing) {
    const std::span values = stage(parcel);
    if (parcel.packed == nullptr) read({values.data(), parcel.box});
    if (parcel.peer == comm.rank()) {
      kept.push_back(values);
    } else {
      sends.push_back({parcel.peer, values});
    }
  }
  std::vector<ConstView> arrivals;
  auto next_kept = kept.begin();
  for (const Parcel& parcel : incoming) {
    const std::span values = parcel.peer == comm.rank() ? *next_kept++ : stage(parcel);
    if (parcel.peer != comm.rank()) receives.push_back({parcel.peer, values});
    if (parcel.packed == nullptr) arrivals.emplace_back(values.data(), parcel.box);
  }
  comm.exchange(sends, receives);
  for (const ConstView& arrival : arrivals) write(arrival);
}

/// Calls found(cells, offset) for each part of `wanted` that is `owned` shifted by whole periods `offset`.
template <class Found>
void for_each_image(const Box& domain, const Box& owned, const Box& wanted, const Found& found) {
  if (owned.empty() || wanted.empty()) return;
  const Index3 period = domain.shape();
  Index3 first{};
  for (int axis = 0; axis < 3; ++axis) {
    const Index gap = wanted[axis].begin - owned[axis].end;
    first[axis] = gap - wrap(gap, period[axis]) + period[axis];
  }
  for (Index x = first[0]; owned[0].begin + x < wanted[0].end; x += period[0]) {
    for (Index y = first[1]; owned[1].begin + y < wanted[1].end; y += period[1]) {
      for (Index z = first[2]; owned[2].begin + z < wanted[2].end; z += period[2]) {
        found(intersect(shift(owned, {x, y, z}), wanted), Index3{x, y, z});
      }
    }
  }
}

/// One of `n_rounds` slices across a box's longest side.
Box slice(const Box& box, Index round, Index n_rounds) {
  const Index3 shape = box.shape();
  const auto axis = static_cast<int>(std::max_element(shape.begin(), shape.end()) - shape.begin());
  return box.with(axis, share(box[axis], round, n_rounds));
}

}  // namespace

void fill_ghosts(const Partition& partition, const std::function<Box(const Box&)>& padded, const Field& field,
                 Index max_cells) {
  const Communicator& comm = partition.comm;
  const auto ghosts_of = [&](const Box& block) {
    return block.empty() ? std::vector<Box>{} : subtract(padded(block), block);
  };
  const std::vector<Box> own_ghosts = ghosts_of(partition.block());
  std::vector<Parcel> outgoing;
  std::vector<Parcel> incoming;
  Index most_ghosts = 0;
  for (int peer = 0; peer < comm.size(); ++peer) {
    Index n_ghosts = 0;
    for (const Box& ghosts : ghosts_of(partition.blocks[peer])) {
      n_ghosts += ghosts.n_cells();
      for_each_image(partition.domain, partition.block(), ghosts,
                     [&](const Box& cells, const Index3& offset) {
                       outgoing.push_back({peer, shift(cells, {-offset[0], -offset[1], -offset[2]})});
                     });
    }
    most_ghosts = std::max(most_ghosts, n_ghosts);
    for (const Box& ghosts : own_ghosts) {
      for_each_image(partition.domain, partition.blocks[peer], ghosts, [&](const Box& cells, const Index3&) {
        incoming.push_back({peer, cells});
      });
    }
  }

  const Index n_rounds = most_ghosts == 0 ? 0 : (most_ghosts - 1) / max_cells + 1;
  Buffer staging;
  for (Index round = 0; round < n_rounds; ++round) {
    const auto sliced = [&](std::vector<Parcel> parcels) {
      for (Parcel& parcel : parcels) parcel.box = slice(parcel.box, round, n_rounds);
      return parcels;
    };
    deliver(
        comm, sliced(outgoing), [&](View out) { field.read(out); }, sliced(incoming),
        [&](ConstView in) { field.write(in); }, staging);
  }
}

void for_each_pencil(const Partition& partition, int axis, const Field& field, Index max_cells,
                     bool write_back, const std::function<void(View)>& visit) {
  const Communicator& comm = partition.comm;
  Index3 line{1, 1, 1};
  line[axis] = partition.domain[axis].size();
  std::vector<Tiling> batches;
  Index n_rounds = 0;
  for (const Box& pencil : partition.pencils(axis)) {
    batches.push_back(Tiling::of_at_most(pencil, std::max(max_cells, line[axis]), line));
    n_rounds = std::max(n_rounds, batches.back().size());
  }
  const Buffer memory(Box::of_shape(batches[comm.rank()].piece_shape()).n_cells());
  Buffer staging;

  for (Index round = 0; round < n_rounds; ++round) {
    const auto batch_of = [&](int rank) {
      return round < batches[rank].size() ? batches[rank][round] : Box{};
    };
    const View lines(memory.data(), batch_of(comm.rank()));
    std::vector<Parcel> lent;
    std::vector<Parcel> borrowed;
    for (int peer = 0; peer < comm.size(); ++peer) {
      if (peer == comm.rank()) continue;
      if (const Box box = intersect(partition.block(), batch_of(peer)); !box.empty())
        lent.push_back({peer, box});
      if (const View part = lines.part(intersect(partition.blocks[peer], lines.box)); !part.box.empty())
        borrowed.push_back({peer, part.box, part.packed() ? part.data : nullptr});
    }
    const View own = lines.part(intersect(partition.block(), lines.box));

    field.read(own);
    deliver(
        comm, lent, [&](View out) { field.read(out); }, borrowed,
        [&](ConstView in) { copy(in, lines.part(in.box)); }, staging);
    if (!lines.box.empty()) visit(lines);
    if (!write_back) continue;
    field.write(own);
    deliver(
        comm, borrowed, [&](View out) { copy(ConstView(lines), out); }, lent,
        [&](ConstView in) { field.write(in); }, staging);
  }
}

}  // namespace flamebrush
