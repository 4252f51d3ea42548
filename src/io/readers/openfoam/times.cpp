#include "io/readers/openfoam/times.hpp"

#include <fmt/core.h>

#include <cmath>

#include "core/log.hpp"
#include "core/text.hpp"
#include "io/dataset/source.hpp"
#include "io/readers/openfoam/field_head.hpp"
#include "io/readers/openfoam/header.hpp"

namespace flamebrush::io::openfoam {
namespace {

namespace fs = std::filesystem;

/// The value of the last digit of a number such as 2.5e-05.
double last_place(const std::string& name) {
  const std::size_t exponent = std::min(name.find_first_of("eE"), name.size());
  const std::size_t point = std::min(name.find('.'), exponent - 1);
  const double power = exponent < name.size() ? parse_number(name.substr(exponent + 1)).value_or(0) : 0;
  return std::pow(10.0, power - static_cast<double>(exponent - point - 1));
}

/// Whether time 0 is a state like the next, and not only a solver's input.
bool is_whole_state(const Time& first, const Time& next, const fs::path& root) {
  bool varies = false;
  for (const std::string& name : field_files(next.folder())) {
    try {
      if (name.ends_with("_0") ||
          components_of(read_contents(open_file(next.folder() / name), 1)[0].type) == 0)
        continue;
    } catch (const InputError&) {
      continue;  // It is reported when it is needed.
    }
    if (!find_file(first.folder() / name)) return false;
    try {
      for (std::size_t folder = 0; folder < first.form->folders().size() && !varies; ++folder) {
        for (const Extent& contents : first.form->read(folder, fs::path(first.name) / name))
          varies = varies || read_field_head(contents, includes_of(root)).uniform.empty();
      }
    } catch (const InputError&) {
      continue;
    }
  }
  return varies;
}

bool has_mesh(const Time& time) {
  return find_file(time.form->folders()[0].path / time.form->mesh_folder(time.value, "owner") / "owner")
      .has_value();
}

}  // namespace

double Time::exact_value() const {
  const fs::path file = folder() / "uniform/time";
  if (value == 0 || !find_file(file)) return value;
  Scanner scanner(read_contents(open_file(file), 1)[0]);
  Dictionary entries;
  entries.read(scanner);
  const std::optional<double> exact = parse_number(entries.text("value"));
  if (exact && std::abs(*exact - value) <= 0.501 * last_place(name) + 1e-9 * std::abs(value)) return *exact;
  log::warning(
      fmt::format("in {}, some time's uniform/time disagrees with its folder's name, which is taken as the "
                  "time in seconds.",
                  form->folders()[0].path.string()),
      "If the folder was copied or renamed, delete that file. Otherwise give 'time_step' under 'input'.");
  return value;
}

std::vector<Time> find_times(const fs::path& root, std::optional<double> only) {
  // A time that is stored in several forms may have been reconstructed in part.
  const auto worth = [](const Time& time) {
    return std::pair(has_mesh(time), field_files(time.folder()).size());
  };
  std::map<double, Time> by_value;
  for (Form& found : find_forms(root)) {
    const auto form = std::make_shared<const Form>(std::move(found));
    for (const auto& [value, name] : form->times()) {
      const Time time{form, name, value};
      if (value != only.value_or(value) || field_files(time.folder()).empty()) continue;
      const auto [kept, is_new] = by_value.emplace(value, time);
      if (!is_new && worth(time) > worth(kept->second)) kept->second = time;
    }
  }
  std::vector<Time> times;
  for (const auto& [value, time] : by_value) times.push_back(time);
  if (times.empty())
    throw InputError(
        fmt::format("{} has no folder of a time with fields in it. Has the case been run?", root.string()));
  if (std::none_of(times.begin(), times.end(), has_mesh)) {
    throw InputError(
        fmt::format("{} is missing. If the mesh was not published, make it with blockMesh. Cases of "
                    "several regions are not read.",
                    (times[0].form->folders()[0].path / "constant/polyMesh/owner").string()));
  }
  if (times.size() > 1 && times[0].value == 0 && !is_whole_state(times[0], times[1], root)) {
    log::note(
        fmt::format("time 0 holds only the solver's input, so it is left out. To read it, give the path {}.",
                    (root / times[0].name).string()));
    times.erase(times.begin());
  }
  return times;
}

}  // namespace flamebrush::io::openfoam
