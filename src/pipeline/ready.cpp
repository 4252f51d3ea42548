#include "pipeline/ready.hpp"

#include <dlfcn.h>
#include <fmt/core.h>
#include <link.h>

#include <algorithm>

#include "core/settings.hpp"
#include "core/text.hpp"

namespace flamebrush::pipeline {
namespace {

namespace fs = std::filesystem;

/// The program, library or Python module that holds this code.
fs::path own_binary() {
  static const char marker = 0;
  Dl_info info;
  link_map* map = nullptr;
  ::dladdr1(&marker, &info, reinterpret_cast<void**>(&map), RTLD_DL_LINKMAP);
  std::error_code ignored;
  return fs::canonical(map != nullptr && *map->l_name != '\0' ? map->l_name : "/proc/self/exe", ignored);
}

/// The nearest one above the binary, so that an installation can be moved; empty if there is none.
fs::path ready_folder() {
  std::error_code ignored;
  for (fs::path above = own_binary(); above.has_relative_path();) {
    above = above.parent_path();
    if (fs::path folder = fs::canonical(above / "share/flamebrush/pipelines", ignored); !folder.empty())
      return folder;
  }
  return {};
}

/// Such as "wsr_error" and "tables/methane_flame".
std::vector<std::string> ready_names(const fs::path& folder) {
  std::vector<std::string> names;
  std::error_code ignored;
  for (const fs::path& file : fs::recursive_directory_iterator(folder, ignored)) {
    if (file.extension() == ".yaml") names.push_back(file.lexically_relative(folder).replace_extension());
  }
  std::sort(names.begin(), names.end());
  return names;
}

}  // namespace

fs::path find_pipeline(const fs::path& file_or_name) {
  std::error_code ignored;
  // A folder of the same name is likely an earlier run's results.
  if (fs::exists(file_or_name, ignored) && !fs::is_directory(file_or_name, ignored)) return file_or_name;
  // A file that is missing must never turn into a ready pipeline unnoticed.
  if (file_or_name.has_extension() || file_or_name.is_absolute()) return file_or_name;
  const fs::path folder = ready_folder();
  const std::vector<std::string> names = ready_names(folder);
  if (std::find(names.begin(), names.end(), file_or_name.string()) != names.end())
    return folder / (file_or_name.string() + ".yaml");
  throw InputError(
      fmt::format("'{}' is neither a file nor a ready pipeline.{} `flamebrush list pipelines` shows those.",
                  file_or_name.string(), did_you_mean(file_or_name.string(), names)));
}

std::string list_ready_pipelines() {
  const fs::path folder = ready_folder();
  if (folder.empty()) return "  None: there is no share/flamebrush/pipelines above this program.\n";
  std::string text;
  for (const std::string& name : ready_names(folder)) {
    const Setting file = Setting::load(folder / (name + ".yaml"));
    if (!file["analyses"]) continue;
    const std::string about = file["about"] ? join(split(trim(file["about"].text()), '\n'), " ") : "";
    text += fmt::format("  {:<28} {}\n", name, about);
  }
  return text + fmt::format("  Their files are in {}\n", folder.string());
}

}  // namespace flamebrush::pipeline
