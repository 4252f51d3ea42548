#pragma once

#include <string>
#include <vector>

#include "flamebrush/core/grid.hpp"
#include "flamebrush/core/view.hpp"

namespace flamebrush {

/// One scalar field of a snapshot. Vector components are separate variables: u_x, u_y, u_z.
struct Variable {
  std::string name;  ///< The standard name if it has one (rho, p, T, u_x, Y_H2O, ...), else its own.
  std::string unit;  ///< SI, such as "kg/m^3"; "1" if dimensionless; empty if unknown.
  bool operator==(const Variable&) const = default;
};

/// How far a variable's stored numbers can be trusted, and what reading them takes.
struct Storage {
  double rounding = 0;    ///< Relative, such as 6e-8 for float32; 0 for float64.
  bool has_gaps = false;  ///< Whether a NaN marks a cell that holds no data, and is no fault.
  Index cache_bytes = 0;  ///< The memory that its reader holds once it has read, such as unpacked chunks.

  bool operator==(const Storage&) const = default;
};

/// The state of a flow at one instant: the only way in, for files, the solver and coupled codes alike.
class Snapshot {
 public:
  virtual ~Snapshot() = default;

  virtual const Grid& grid() const = 0;
  /// Time [s]; NaN if the source does not record it.
  virtual double time() const = 0;
  virtual const std::vector<Variable>& variables() const = 0;

  /// Fills `out`, which has z fastest and lies inside the grid, with a variable in SI units.
  /// Called from several threads at once, and never collectively.
  virtual void read(const std::string& variable, View out) const = 0;

  /// Throws InputError if reading the variable is bound to fail, as from a truncated file. Reads no field,
  /// unless that completes the check of one that has been read in part.
  virtual void verify(const std::string& /*variable*/) const {}
  /// A hint that this box will be read soon. Must not block.
  virtual void prefetch(const std::string& /*variable*/, const Box& /*box*/) const {}
  /// The smallest box shape that reads efficiently, such as a file's chunk.
  virtual Index3 grain() const { return {1, 1, grid()[2].size()}; }
  virtual Storage storage(const std::string& /*variable*/) const { return {}; }
};

}  // namespace flamebrush
