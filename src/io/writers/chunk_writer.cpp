#include "io/writers/chunk_writer.hpp"

#include "core/buffer.hpp"
#include "io/arrays/checksum.hpp"
#include "io/arrays/gather.hpp"
#include "io/native.hpp"

namespace flamebrush::io {
namespace {

/// The cells of the chunks whose first cell lies in a block.
Box owned_cells(Box block, const Index3& chunk, const Box& domain) {
  if (block.empty()) return {};
  for (int axis = 0; axis < 3; ++axis)
    block[axis] = {divide_up(block[axis].begin, chunk[axis]), divide_up(block[axis].end, chunk[axis])};
  return intersect(refined(block, chunk), domain);
}

template <class T>
class ChunkWriter {
 public:
  ChunkWriter(const File& file, Index address, const Snapshot& snapshot, const std::string& variable,
              const Partition& partition)
      : file_(file),
        address_(address),
        snapshot_(snapshot),
        variable_(variable),
        partition_(partition),
        domain_(snapshot.grid().box()),
        chunk_(native::chunk_shape(domain_.shape())),
        n_chunks_(coarsened(domain_, chunk_).shape()),
        whole_chunk_(Box::of_shape(chunk_).n_cells()) {}

  std::vector<std::uint64_t> run(Index work_bytes) {
    const Communicator& comm = partition_.comm;
    const Index3 piece = piece_shape(work_bytes);
    std::vector<Tiling> pieces;
    Index n_rounds = 0;
    for (const Box& block : partition_.blocks)
      n_rounds = std::max(n_rounds, pieces.emplace_back(owned_cells(block, chunk_, domain_), piece).size());
    const Buffer buffer(divide_up(Box::of_shape(piece).n_cells() * sizeof(T), sizeof(double)));
    for (Index round = 0; round < n_rounds; ++round) {
      std::vector<Box> boxes;
      for (const Tiling& of_rank : pieces) boxes.push_back(round < of_rank.size() ? of_rank[round] : Box{});
      const BasicView<T> values = x_fastest_view(reinterpret_cast<T*>(buffer.data()), boxes[comm.rank()]);
      collect(boxes, values);
      if (!values.box.empty()) write(values);
    }
    comm.reduce(
        [&] { return std::string(reinterpret_cast<const char*>(sums_.data()), sums_.size() * sizeof(Sum)); },
        [&](const std::string& bytes) {
          const std::size_t first = sums_.size();
          sums_.resize(first + bytes.size() / sizeof(Sum));
          bytes.copy(reinterpret_cast<char*>(sums_.data() + first), bytes.size());
        });
    std::vector<std::uint64_t> in_order(comm.is_root() ? sums_.size() : 0);
    for (std::size_t i = 0; i < in_order.size(); ++i) in_order[sums_[i].chunk] = sums_[i].value;
    return in_order;
  }

 private:
  struct Sum {
    Index chunk;
    std::uint64_t value;
  };

  /// Whole chunks that cover the source's grain if they can, and else stay in cache. The same on all ranks.
  Index3 piece_shape(Index work_bytes) const {
    const Communicator& comm = partition_.comm;
    std::array<double, 3> source{};
    for (int axis = 0; axis < 3; ++axis) source[axis] = static_cast<double>(snapshot_.grain()[axis]);
    comm.max(source);
    Index3 grain{};
    for (int axis = 0; axis < 3; ++axis)
      grain[axis] = divide_up(static_cast<Index>(source[axis]), chunk_[axis]);
    constexpr Index n_cached_chunks = 16;
    // Beside its own piece, a rank holds what it sends to up to seven others, and what it receives.
    const auto budget = static_cast<Index>(-comm.max(-static_cast<double>(work_bytes)));
    const Index room =
        budget / (comm.size() > 1 ? 10 * sizeof(double) : 2 * sizeof(T)) / std::ssize(whole_chunk_);
    const Index wanted = std::max(n_cached_chunks, Box::of_shape(grain).n_cells());
    const Tiling pieces =
        Tiling::of_at_most(Box::of_shape(n_chunks_), std::clamp<Index>(room, 1, wanted), grain);
    return refined(Box::of_shape(pieces.piece_shape()), chunk_).shape();
  }

  /// Fills this rank's piece, and hands the others what it has of theirs.
  void collect(const std::vector<Box>& pieces, BasicView<T> values) const {
    const Communicator& comm = partition_.comm;
    if (const Box own = intersect(values.box, partition_.block()); !own.empty())
      gather(snapshot_, variable_, values.part(own));
    std::vector<Buffer> buffers;
    std::vector<Communicator::Message> sends;
    std::vector<Communicator::Message> receives;
    const auto message = [&](int peer, const Box& cells) {
      const Buffer& buffer = buffers.emplace_back(cells.n_cells());
      return Communicator::Message{peer, {buffer.data(), static_cast<std::size_t>(cells.n_cells())}};
    };
    for (int peer = 0; peer < comm.size(); ++peer) {
      if (peer == comm.rank()) continue;
      if (const Box cells = intersect(pieces[peer], partition_.block()); !cells.empty())
        snapshot_.read(variable_, {sends.emplace_back(message(peer, cells)).values.data(), cells});
      if (const Box cells = intersect(values.box, partition_.blocks[peer]); !cells.empty())
        receives.push_back(message(peer, cells));
    }
    comm.exchange(sends, receives);
    for (const Communicator::Message& received : receives) {
      const Box cells = intersect(values.box, partition_.blocks[received.peer]);
      encode(ConstView(received.values.data(), cells), values.part(cells));
    }
  }

  void write(BasicView<const T> values) {
    for_each_cell(coarsened(values.box, chunk_), [&](Index i, Index j, Index k) {
      const Box whole = refined(one_cell(i, j, k), chunk_);
      const Box cells = intersect(whole, domain_);
      if (cells != whole) std::fill(whole_chunk_.begin(), whole_chunk_.end(), T{});
      const BasicView<T> chunk = x_fastest_view(whole_chunk_.data(), whole);
      const Index first = cells[0].begin;
      for_each_cell(cells.with(0, {0, 1}), [&](Index, Index y, Index z) {
        std::copy_n(&values(first, y, z), cells[0].size(), &chunk(first, y, z));
      });
      const Index number = (k * n_chunks_[1] + j) * n_chunks_[0] + i;
      sums_.push_back({number, checksum(chunk.part(cells), domain_.shape())});
      const std::size_t n_bytes = whole_chunk_.size() * sizeof(T);
      file_.write(address_ + number * n_bytes, whole_chunk_.data(), n_bytes);
    });
  }

  const File& file_;
  Index address_;
  const Snapshot& snapshot_;
  const std::string& variable_;
  const Partition& partition_;
  Box domain_;
  Index3 chunk_;
  Index3 n_chunks_;
  std::vector<T> whole_chunk_;
  std::vector<Sum> sums_;
};

}  // namespace

std::vector<std::uint64_t> write_chunks(const File& file, Index address, const Snapshot& snapshot,
                                        const std::string& variable, const Partition& partition,
                                        const WriteOptions& options) {
  return options.single_precision
             ? ChunkWriter<float>(file, address, snapshot, variable, partition).run(options.work_bytes)
             : ChunkWriter<double>(file, address, snapshot, variable, partition).run(options.work_bytes);
}

}  // namespace flamebrush::io
