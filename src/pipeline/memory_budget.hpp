#pragma once

#include "core/heap.hpp"
#include "graph/plan.hpp"
#include "pipeline/footprint.hpp"

namespace flamebrush::pipeline {

class MemoryBudget;

/// The pipelines that take turns in one budget.
struct MemoryAccount {
  /// Whether the program and all that it has loaded count, as they do for a command. A host's own do not.
  bool covers_process = false;
  /// The pipelines still to join. A refusal waits for the last, so that it can name a budget for all.
  std::size_t n_awaited = 0;
  std::vector<const MemoryBudget*> members;
  Index allocated_bytes = 0;  ///< When the last one joined.
  bool has_told_of_excess = false;
};

/// One pipeline's part in a process's memory: what is left for its plans, and what the peak will be.
class MemoryBudget {
 public:
  /// Before the evaluation is made.
  explicit MemoryBudget(std::shared_ptr<MemoryAccount> account) : account_(std::move(account)) {}
  MemoryBudget(const MemoryBudget&) = delete;
  MemoryBudget& operator=(const MemoryBudget&) = delete;
  ~MemoryBudget() { std::erase(account_->members, this); }

  /// Joins the account. Throws InputError, naming a budget that would do, if any stage of the work cannot
  /// fit. In situ, `n_snapshots` is not known. Collective.
  void fit(Evaluation& evaluation, Index budget_bytes, std::optional<std::size_t> n_snapshots,
           const Communicator& comm);
  /// If not, an awaited pipeline will refuse the budget.
  bool fits() const { return fits_; }

  /// In situ, before each snapshot: the solver's fields are made only after the pipelines. If the least work
  /// does not fit beside them, they come on top of the budget, with a note. Collective.
  void leave_room_for_solver(const Communicator& comm);
  /// Notes if the process has exceeded the budget all the same.
  void tell_of_excess() const;

  /// The part of the budget that plans cannot have.
  Index reserved_bytes() const;
  /// A bound on the whole run's peak, given that of its plans.
  Index peak_bytes(Index plan_bytes) const;
  /// The same for people, rounded up.
  std::string peak_text(Index plan_bytes) const;

 private:
  /// With the program, the set-up and what all members hold.
  Index total_with(Index work_bytes) const;

  std::shared_ptr<MemoryAccount> account_;
  Index allocated_before_ = allocated_bytes();
  Index budget_bytes_ = 0;
  Index program_bytes_ = 0;
  Index solver_bytes_ = 0;
  Index set_up_bytes_ = 0;
  Index peak_so_far_ = 0;
  Index least_work_bytes_ = 0;
  Footprint footprint_;
  bool is_for_plans_only_ = false;
  bool fits_ = true;
};

}  // namespace flamebrush::pipeline
