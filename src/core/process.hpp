#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace flamebrush {

struct Finished {
  bool succeeded = false;
  std::string output;  ///< Standard output and error together.
};

/// Runs a program without a shell and without input, in `folder` if one is given, and waits for it.
Finished run_process(std::vector<std::string> arguments, const std::filesystem::path& folder = {});

}  // namespace flamebrush
