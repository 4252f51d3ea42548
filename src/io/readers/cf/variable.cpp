#include "io/readers/cf/variable.hpp"

#include "core/log.hpp"
#include "core/settings.hpp"
#include "io/dataset/names.hpp"

namespace flamebrush::io::cf {

void shorten_names(Group& group, const std::string& source) {
  std::map<std::string, int> n_named;
  for (const Variable& variable : group.variables) ++n_named[std::filesystem::path(variable.name).filename()];
  for (Variable& variable : group.variables) {
    const std::filesystem::path path = variable.name;
    if (n_named[path.filename()] == 1) {
      variable.name = name_in_group(path);
      continue;
    }
    log::warning(
        Place{source}, "several variables share a name, so they keep their paths.",
        "If each group is a snapshot, choose them: in NetCDF with 'group' under 'input', as in group: "
        "step_*, and in Zarr with a 'path' such as run.zarr/step_*.");
  }
}

}  // namespace flamebrush::io::cf
