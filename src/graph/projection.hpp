#pragma once

#include <mutex>
#include <thread>

#include "graph/leaves.hpp"

namespace flamebrush::graph {

/// Fields that are computed on the leaves, as the variables of one level's uniform grid. Finer leaves are
/// averaged down, and coarser ones interpolated. Each box is computed when it is read, so any rank can read
/// any.
class Projection final : public Snapshot {
 public:
  /// The variables are called given_name(node). Those of one of `sets` are read together, box by box. The
  /// grid is `selection` of the level's cells. With `has_gaps`, coarser cells are repeated instead of
  /// interpolated.
  Projection(const Leaves& leaves, int level, const Selection& selection,
             const std::vector<std::vector<NodeId>>& sets, bool has_gaps);

  const Grid& grid() const override { return grid_; }
  double time() const override { return leaves_.snapshot.levels[0]->time(); }
  const std::vector<Variable>& variables() const override { return variables_; }
  void read(const std::string& variable, View out) const override;
  Index3 grain() const override;

 private:
  struct Set {
    std::vector<std::string> names;
    std::vector<PatchProgram> programs;  ///< By level.
  };
  /// What a thread computed last.
  struct Recent {
    Box box;
    const Set* set = nullptr;
    std::vector<std::string> asked;  ///< For this box.
    std::vector<double> values;
  };

  /// Fills a view for each of the set's variables, all on one box of the level.
  void compute(const Set& set, const std::vector<View>& out) const;
  void add_finer(const Set& set, int level, const std::vector<View>& out) const;
  void take_coarser(const Set& set, int level, const std::vector<View>& out) const;
  void renew(Recent& recent) const;

  const Leaves& leaves_;
  int level_;
  Selection selection_;
  bool has_gaps_;
  Grid grid_;
  std::vector<Variable> variables_;
  std::vector<Set> sets_;  ///< The smallest first.
  mutable std::mutex mutex_;
  mutable std::map<std::thread::id, Recent> recent_;
};

}  // namespace flamebrush::graph
