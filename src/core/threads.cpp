#include "core/threads.hpp"

#include <tbb/info.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <memory>

namespace flamebrush {
namespace {

/// An arena of our own leaves a host code's use of TBB alone.
std::unique_ptr<tbb::task_arena>& arena() {
  static auto instance = std::make_unique<tbb::task_arena>(tbb::info::default_concurrency());
  return instance;
}

int chosen_count = 0;

}  // namespace

int n_threads() { return chosen_count > 0 ? chosen_count : arena()->max_concurrency(); }

void set_n_threads(int count) {
  chosen_count = count;
  arena() = std::make_unique<tbb::task_arena>(std::min(count, tbb::info::default_concurrency()));
}

void parallel_for(Index count, const std::function<void(Index)>& work) {
  if (count <= 1 || n_threads() == 1) {
    for (Index item = 0; item < count; ++item) work(item);
    return;
  }
  arena()->execute([&] { tbb::parallel_for(Index{0}, count, [&](Index item) { work(item); }); });
}

}  // namespace flamebrush
