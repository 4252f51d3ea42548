#pragma once

#include "solver/state.hpp"

namespace flamebrush::solver {

/// Work that one rank hands to another.
struct Handover {
  int from;
  int to;
  double cost;
};

/// The handovers that level the ranks' costs; none if they are nearly level.
std::vector<Handover> level_costs(std::vector<double> costs);

/// Lets every cell react as an adiabatic reactor at constant pressure. Ranks whose cells cost more than the
/// mean in the last step lend chunks of them to the others, which changes no result.
class Reaction {
 public:
  Reaction(const Gas& gas, const Mesh& mesh);

  /// Collective. Leaves the ghost cells stale.
  void advance(const Fields& scalars, double duration);

 private:
  /// The chunks that go to one peer or come from it, as records of a size, a cost and a row for each scalar.
  struct Parcel {
    int peer;
    std::vector<Index> chunks;  ///< Known to their owner only.
    std::vector<double> records;
  };

  void plan(std::vector<Parcel>& lent, std::vector<Parcel>& borrowed) const;
  void send(std::vector<Parcel>& out, std::vector<Parcel>& in) const;
  void pack(const Fields& scalars, Index chunk, double* record) const;
  void unpack(double* record, Index chunk, const Fields& scalars);
  void react(chemistry::Reactor& reactor, double* record, double duration) const;
  double* row(double* record, std::size_t scalar) const { return record + 2 + scalar * chunk_size_; }

  const Gas& gas_;
  const Mesh& mesh_;
  Index chunk_size_;
  Index record_size_;
  Tiling chunks_;
  std::vector<double> costs_;                 ///< By chunk, in the last step.
  std::vector<chemistry::Reactor> reactors_;  ///< One for each thread.
};

}  // namespace flamebrush::solver
