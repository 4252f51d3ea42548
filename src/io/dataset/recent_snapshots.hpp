#pragma once

#include <deque>
#include <memory>
#include <mutex>
#include <utility>

namespace flamebrush::io {

/// Keeps the snapshots that were opened last. Fingerprints are asked for variable by variable, and that of a
/// time derivative takes three snapshots.
template <class Opened>
class RecentSnapshots {
 public:
  static constexpr std::size_t n_kept = 4;

  template <class Open>
  std::shared_ptr<const Opened> get(std::size_t index, const Open& open) const {
    const std::scoped_lock lock(mutex_);
    for (const auto& [held, snapshot] : kept_) {
      if (held == index) return snapshot;
    }
    if (kept_.size() == n_kept) kept_.pop_front();
    return kept_.emplace_back(index, open()).second;
  }

 private:
  mutable std::mutex mutex_;
  mutable std::deque<std::pair<std::size_t, std::shared_ptr<const Opened>>> kept_;
};

}  // namespace flamebrush::io
