#pragma once

#include <algorithm>
#include <vector>

#include "flamebrush/core/snapshot.hpp"

namespace flamebrush::flamelet {

struct Column {
  Variable variable;
  std::vector<double> values;
};

/// Columns as a 1D dataset along x.
class ColumnSnapshot final : public Snapshot {
 public:
  ColumnSnapshot(const Axis& x, std::vector<Column> columns, double time = 0)
      : grid_{{x}}, columns_(std::move(columns)), time_(time) {
    for (const Column& column : columns_) variables_.push_back(column.variable);
  }

  const Grid& grid() const override { return grid_; }
  double time() const override { return time_; }
  const std::vector<Variable>& variables() const override { return variables_; }
  void read(const std::string& variable, View out) const override {
    const auto column = std::find_if(columns_.begin(), columns_.end(), [&](const Column& candidate) {
      return candidate.variable.name == variable;
    });
    copy(ConstView(column->values.data(), grid_.box()), out);
  }

 private:
  Grid grid_;
  std::vector<Column> columns_;
  double time_;
  std::vector<Variable> variables_;
};

}  // namespace flamebrush::flamelet
