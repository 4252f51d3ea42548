#include "core/write_guard.hpp"

#include <mutex>
#include <vector>

namespace flamebrush {
namespace {

namespace fs = std::filesystem;

struct Guards {
  std::mutex mutex;
  std::vector<const WriteGuard*> all;
};

Guards& guards() {
  static Guards& only = *new Guards;  // A host's static objects may hold guards until the process exits.
  return only;
}

}  // namespace

WriteGuard::WriteGuard(const fs::path& folder, std::function<void()> confirm)
    : folder_(folder.lexically_normal()), confirm_(std::move(confirm)) {
  const std::scoped_lock lock(guards().mutex);
  guards().all.push_back(this);
}

WriteGuard::~WriteGuard() {
  const std::scoped_lock lock(guards().mutex);
  std::erase(guards().all, this);
}

void WriteGuard::check(const fs::path& path) {
  const std::scoped_lock lock(guards().mutex);
  for (const WriteGuard* guard : guards().all) {
    const fs::path inner = path.lexically_normal().lexically_relative(guard->folder_);
    if (!inner.empty() && *inner.begin() != "..") guard->confirm_();
  }
}

}  // namespace flamebrush
