#include "core/machine.hpp"

#include <unistd.h>

#include <algorithm>
#include <fstream>

#include "core/text.hpp"
#include "core/threads.hpp"

namespace flamebrush {

namespace fs = std::filesystem;

double usable_memory_bytes(const fs::path& root) {
  double limit =
      static_cast<double>(::sysconf(_SC_PHYS_PAGES)) * static_cast<double>(::sysconf(_SC_PAGE_SIZE));
  std::ifstream groups(root / "proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    // "0::/path" in version 2, and "7:memory:/path" in version 1.
    const std::vector<std::string> parts = split(line, ':');
    if (parts.size() < 3 || !(parts[1].empty() || parts[1] == "memory")) continue;
    for (fs::path group = fs::path(parts[2]).relative_path();; group = group.parent_path()) {
      std::ifstream file(root / "sys/fs/cgroup" / parts[1] / group /
                         (parts[1].empty() ? "memory.max" : "memory.limit_in_bytes"));
      if (double bytes = 0; file >> bytes) limit = std::min(limit, bytes);
      if (group.empty()) break;
    }
  }
  return limit;
}

// getrusage would give the parent's peak if that is higher.
double peak_resident_bytes() {
  std::ifstream status("/proc/self/status");
  for (std::string word; status >> word;) {
    if (double kibibytes = 0; word == "VmHWM:" && status >> kibibytes) return 1024 * kibibytes;
  }
  return 0;
}

int default_n_threads(const Communicator& comm) {
  const auto n_cores = static_cast<int>(::sysconf(_SC_NPROCESSORS_ONLN));
  return std::clamp(n_cores / comm.n_ranks_on_node(), 1, n_threads());
}

}  // namespace flamebrush
