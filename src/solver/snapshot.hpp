#pragma once

#include "solver/state.hpp"

namespace flamebrush::solver {

/// A snapshot of variables that are made, when read, from a rank's fields.
class FieldSnapshot final : public Snapshot {
 public:
  FieldSnapshot(const Mesh& mesh, double time) : mesh_(mesh), time_(time) {}

  void add(Variable variable, std::function<void(const View& out)> read);
  void add(Variable variable, const ConstView& values);
  /// Drops the variables for whose name `unwanted` holds.
  void remove_if(const std::function<bool(const std::string&)>& unwanted);

  const Grid& grid() const override { return mesh_.grid(); }
  double time() const override { return time_; }
  const std::vector<Variable>& variables() const override { return variables_; }
  void read(const std::string& variable, View out) const override;

 private:
  const Mesh& mesh_;
  double time_;
  std::vector<Variable> variables_;
  std::vector<std::function<void(const View&)>> readers_;
};

/// What stands before a variable's name in that of its time derivative.
inline constexpr std::string_view rate_prefix = "ddt_";

/// rho, p, T, u_x, u_y, u_z, and c or the mass fractions, at the cells' centres. With `rates`, also the time
/// derivative of each but p. It refers to the fields, so it holds until the next step.
FieldSnapshot make_snapshot(const Problem& problem, const Mesh& mesh, const State& state,
                            const FlowFields* rates);

/// The variables of such a snapshot.
std::vector<Variable> snapshot_variables(const Gas& gas, bool with_rates);

}  // namespace flamebrush::solver
