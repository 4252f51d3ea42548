#include "pipeline/memory_budget.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "core/boxes.hpp"
#include "core/log.hpp"
#include "core/machine.hpp"
#include "core/threads.hpp"
#include "core/units.hpp"

namespace flamebrush::pipeline {
namespace {

constexpr Index mebibyte = Index{1} << 20;
/// The code of the program and its libraries, and the heap of a small study.
constexpr Index code_bytes = 37 * mebibyte;
constexpr Index small_heap_bytes = 3 * mebibyte;
constexpr Index mpi_bytes = 16 * mebibyte;
/// A stack, a heap and a reader's buffer.
constexpr Index thread_bytes = mebibyte / 2;
/// Not even a refusal could keep a budget below this.
constexpr Index smallest_process_bytes = 32 * mebibyte;

/// In whole steps, so that a longer path or another order of allocations seldom changes a plan.
Index in_steps(Index n_bytes, Index step) { return divide_up(std::max<Index>(n_bytes, 0), step) * step; }

Index most_of_all(const Communicator& comm, Index n_bytes) {
  return static_cast<Index>(comm.max(static_cast<double>(n_bytes)));
}

Index measured_peak_bytes() {
#ifdef __SANITIZE_ADDRESS__
  return 0;  // It is mostly the sanitizer's.
#else
  return static_cast<Index>(peak_resident_bytes());
#endif
}

std::string text_of(Index n_bytes) { return format_bytes(static_cast<double>(n_bytes)); }

}  // namespace

void MemoryBudget::fit(Evaluation& evaluation, Index budget_bytes, std::optional<std::size_t> n_snapshots,
                       const Communicator& comm) {
  budget_bytes_ = budget_bytes;
  footprint_ = footprint_of(evaluation, n_snapshots, comm.size() > 1);
  footprint_.held = most_of_all(comm, footprint_.held);  // Part of it is measured, and all must plan alike.
  const auto beyond_small = [&](Index n_bytes) {
    return most_of_all(comm, in_steps(n_bytes - small_heap_bytes, mebibyte));
  };
  const Index allocated = allocated_bytes();
  set_up_bytes_ = beyond_small(allocated - allocated_before_);
  if (account_->covers_process && account_->members.empty()) {
    program_bytes_ =
        code_bytes + small_heap_bytes + n_threads() * thread_bytes + (comm.size() > 1 ? mpi_bytes : 0);
    set_up_bytes_ = beyond_small(allocated);
    peak_so_far_ = most_of_all(comm, measured_peak_bytes());
  }
  account_->members.push_back(this);
  account_->allocated_bytes = allocated;
  if (account_->n_awaited > 0) --account_->n_awaited;

  Index least_plan = 0;
  for (const Round& round : evaluation.rehearsal()) {
    const graph::Resources left{comm, budget_bytes, {}, {}, total_with(0)};
    least_plan = std::max(least_plan, graph::least_plan_bytes(evaluation.graph(), round.sinks, left));
  }
  least_work_bytes_ = std::max(footprint_.reading + least_plan, footprint_.finishing);
  Index least_work = 0;
  for (const MemoryBudget* member : account_->members)
    least_work = std::max(least_work, member->least_work_bytes_);
  const Index needed = std::max(total_with(graph::with_margin(least_work)), peak_so_far_);

  is_for_plans_only_ = budget_bytes < smallest_process_bytes;
  fits_ = budget_bytes > (is_for_plans_only_ ? graph::with_margin(least_plan) : needed);
  if (!fits_ && (account_->n_awaited == 0 || is_for_plans_only_))
    graph::refuse_budget(budget_bytes, needed + mebibyte);
  if (is_for_plans_only_ && account_->covers_process) {
    log::note(fmt::format(
        "the program alone takes more than {}, so this budget bounds only the fields and the sums over them.",
        text_of(budget_bytes)));
  }
}

void MemoryBudget::leave_room_for_solver(const Communicator& comm) {
  if (!account_->covers_process || is_for_plans_only_) return;
  const Index taken = most_of_all(comm, in_steps(allocated_bytes() - account_->allocated_bytes, mebibyte));
  solver_bytes_ = 0;
  const Index room = budget_bytes_ - total_with(graph::with_margin(least_work_bytes_)) - mebibyte;
  if (taken <= room) {
    solver_bytes_ = std::min(in_steps(taken, budget_bytes_ / 32), room);
  } else if (!std::exchange(account_->has_told_of_excess, true)) {
    log::note(fmt::format("the solver's own {} do not fit in the memory budget, so they come on top of it.",
                          text_of(taken)));
  }
}

void MemoryBudget::tell_of_excess() const {
  const Index peak = measured_peak_bytes();
  if (!account_->covers_process || is_for_plans_only_ || peak <= budget_bytes_ ||
      std::exchange(account_->has_told_of_excess, true))
    return;
  log::note(fmt::format("the process took {}, which is more than its memory budget of {}.", text_of(peak),
                        text_of(budget_bytes_)));
}

Index MemoryBudget::total_with(Index work_bytes) const {
  for (const MemoryBudget* member : account_->members)
    work_bytes += member->program_bytes_ + member->set_up_bytes_ + member->footprint_.held;
  return work_bytes + solver_bytes_;
}

Index MemoryBudget::reserved_bytes() const {
  return is_for_plans_only_ ? 0 : total_with(graph::with_margin(footprint_.reading));
}

Index MemoryBudget::peak_bytes(Index plan_bytes) const {
  const Index work = std::max(footprint_.reading + plan_bytes, footprint_.finishing);
  return std::max(total_with(graph::with_margin(work)), peak_so_far_);
}

std::string MemoryBudget::peak_text(Index plan_bytes) const {
  return fmt::format("{} MiB", divide_up(peak_bytes(plan_bytes), mebibyte));
}

}  // namespace flamebrush::pipeline
