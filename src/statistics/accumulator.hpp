#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "core/communicator.hpp"

namespace flamebrush::statistics {

/// A batch of cells, one array a column. Column 0 is the weight, and a cell of weight 0 is no sample.
struct Samples {
  std::size_t size = 0;
  const double* const* columns = nullptr;
};

/// A statistic that can be gathered in parts, over tiles, threads, ranks and snapshots, and then merged.
/// Its state is an array of doubles, in which counts are exact up to 2^53.
class Accumulator {
 public:
  virtual ~Accumulator() = default;

  /// An accumulator of the same configuration that has seen nothing.
  virtual std::unique_ptr<Accumulator> fresh() const = 0;
  /// Text that is equal for equal configurations.
  virtual std::string signature() const = 0;
  virtual void add(const Samples& samples) = 0;
  /// Takes in the state of an accumulator of the same configuration.
  virtual void merge(std::span<const double> other) = 0;
  virtual std::span<const double> state() const = 0;
  /// The most values that the state can grow to, for planning memory.
  virtual std::size_t max_state_size() const { return state().size(); }
};

/// Merges every rank's accumulator into the root's. Collective.
void reduce_to_root(const Communicator& comm, Accumulator& accumulator);

/// The state as bytes, and the merging of such bytes.
std::string to_bytes(const Accumulator& accumulator);
void merge_bytes(Accumulator& accumulator, std::string_view bytes);

}  // namespace flamebrush::statistics
