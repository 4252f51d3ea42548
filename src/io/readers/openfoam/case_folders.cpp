#include "io/readers/openfoam/case_folders.hpp"

#include <fmt/core.h>

#include <charconv>
#include <cmath>
#include <set>

#include "core/hash.hpp"
#include "core/input_files.hpp"
#include "io/dataset/paths.hpp"
#include "io/dataset/source.hpp"
#include "io/readers/openfoam/header.hpp"

namespace flamebrush::io::openfoam {
namespace {

namespace fs = std::filesystem;

bool is_folder(const fs::path& path) {
  std::error_code ignored;
  return fs::is_directory(path, ignored);
}

/// Takes a mark and the count after it off the front of `text`.
std::optional<Index> take_count(std::string_view& text, std::string_view mark) {
  if (!text.starts_with(mark)) return std::nullopt;
  unsigned count = 0;
  const auto [end, error] = std::from_chars(text.data() + mark.size(), text.data() + text.size(), count);
  if (error != std::errc{}) return std::nullopt;
  text.remove_prefix(end - text.data());
  return count;
}

/// For processor3, processors, processors8 or processors8_4-7: the name of its form, and its ranks.
std::optional<std::pair<std::string, Form::Folder>> rank_folder(const fs::path& path) {
  const std::string name = path.filename();
  std::string_view rest = name;
  if (name == "processors") return {{name, {path, 0, 0, true}}};
  if (const auto rank = take_count(rest, "processor"); rank && rest.empty())
    return {{"processor", {path, *rank}}};
  const std::optional<Index> n_ranks = take_count(rest, "processors");
  if (!n_ranks || *n_ranks == 0) return std::nullopt;
  if (rest.empty()) return {{name, {path, 0, *n_ranks, true}}};
  const std::optional<Index> first = take_count(rest, "_");
  const std::optional<Index> last = take_count(rest, "-");
  if (!first || !last || *last < *first || !rest.empty()) return std::nullopt;
  return {{fmt::format("processors{}_", *n_ranks), {path, *first, *last - *first + 1, true}}};
}

bool is_case(const fs::path& folder) {
  return is_folder(folder / "constant/polyMesh") || find_file(folder / "system/controlDict") ||
         std::ranges::any_of(list_folder(folder), [](const fs::path& entry) {
           return rank_folder(entry) && is_folder(entry / "constant");
         });
}

}  // namespace

Form::Form(std::vector<Folder> folders) : folders_(std::move(folders)) {
  for (const fs::path& entry : list_folder(folders_[0].path)) {
    const std::optional<double> time = time_in_name(entry.filename());
    if (!time || !is_folder(entry)) continue;
    times_[*time] = entry.filename();
    if (is_folder(entry / "polyMesh")) times_with_mesh_[*time] = entry.filename();
  }
}

fs::path Form::mesh_folder(double time, const std::string& file) const {
  for (auto later = times_with_mesh_.upper_bound(time); later != times_with_mesh_.begin();) {
    fs::path folder = fs::path((--later)->second) / "polyMesh";
    if (find_file(folders_[0].path / folder / file)) return folder;
  }
  return "constant/polyMesh";
}

std::size_t Form::folder_of(Index rank) const {
  return std::ranges::upper_bound(folders_, rank, {}, &Folder::first_rank) - folders_.begin() - 1;
}

std::vector<Extent> Form::read(std::size_t folder, const fs::path& file) const {
  const Folder& place = folders_[folder];
  const Extent whole = open_file(place.path / file);
  std::vector<Extent> contents = read_contents(whole);
  if (place.n_ranks != 0 && std::ssize(contents) != place.n_ranks)
    whole.fail(fmt::format("it holds {} of {} ranks. Is it complete?", contents.size(), place.n_ranks));
  return contents;
}

std::vector<Extent> Form::read(const fs::path& file) const {
  std::vector<Extent> all;
  for (std::size_t folder = 0; folder < folders_.size(); ++folder) {
    if (folders_[folder].first_rank != std::ssize(all)) {
      throw InputError(fmt::format("{} should start with rank {}. Is the folder of that rank missing?",
                                   folders_[folder].path.string(), all.size()));
    }
    for (Extent& contents : read(folder, file)) all.push_back(std::move(contents));
  }
  return all;
}

std::string Form::stamp(const fs::path& file) const {
  std::string stamps;
  for (const Folder& folder : folders_) {
    const fs::path found = find_file(folder.path / file).value_or(folder.path / file);
    InputFiles::witness(found);
    stamps += file_stamp(found);
  }
  if (folders_.size() == 1) return stamps;
  return fmt::format("{} in {} folders, sizes and dates {:016x}", file.filename().string(), folders_.size(),
                     stable_hash(stamps));
}

std::vector<Form> find_forms(const fs::path& root) {
  std::map<std::string, std::vector<Form::Folder>> by_form{{"", {{root}}}};
  for (const fs::path& entry : list_folder(root)) {
    if (const auto found = rank_folder(entry); found && is_folder(entry))
      by_form[found->first].push_back(found->second);
  }
  std::vector<Form> forms;
  for (auto& [name, folders] : by_form) {
    std::ranges::sort(folders, {}, &Form::Folder::first_rank);
    forms.emplace_back(std::move(folders));
  }
  return forms;
}

std::optional<fs::path> case_of(const fs::path& path) {
  const fs::path parent = path.has_parent_path() ? path.parent_path() : ".";
  if (!is_folder(path)) {
    const bool is_marker = path.extension() == ".foam" || path.extension() == ".OpenFOAM";
    return is_marker ? std::optional(parent) : std::nullopt;
  }
  if (is_case(path)) return path;
  if (!time_in_name(path.filename()) || !is_case(parent)) return std::nullopt;
  return parent;
}

std::optional<double> time_in_name(const std::string& name) {
  double time = 0;
  const auto [end, error] = std::from_chars(name.data(), name.data() + name.size(), time);
  const bool is_time = error == std::errc{} && end == name.data() + name.size() && std::isfinite(time);
  return is_time ? std::optional(time) : std::nullopt;
}

std::vector<std::string> field_files(const fs::path& folder) {
  constexpr std::string_view others =
      " .orig .org .old .bak .template .txt .md .csv .dat .xy .log .png .py .sh ";
  std::set<std::string> names;
  for (fs::path file : list_folder(folder)) {
    // decomposePar links `uniform` to the whole case's, which may since have been deleted.
    if (is_folder(file) || file.filename() == "uniform" || file.native().ends_with('~')) continue;
    if (file.extension() == ".gz") file.replace_extension();
    if (others.find(" " + file.extension().string() + " ") == std::string_view::npos)
      names.insert(file.filename());
  }
  return {names.begin(), names.end()};
}

fs::path path_in_case(std::string name, const fs::path& root, const fs::path& start) {
  constexpr std::pair<std::string_view, std::string_view> marks[] = {{"$FOAM_CASE/", ""},
                                                                     {"${FOAM_CASE}/", ""},
                                                                     {"<case>/", ""},
                                                                     {"<constant>/", "constant/"},
                                                                     {"<system>/", "system/"}};
  for (const auto& [mark, folder] : marks) {
    if (name.starts_with(mark)) return root / name.replace(0, mark.size(), folder);
  }
  return start / name;
}

Includes includes_of(const fs::path& root) {
  return [root](const std::string& name, const Extent& from) -> std::optional<Extent> {
    const fs::path file = path_in_case(name, root, fs::path(from.name).parent_path());
    return find_file(file) ? std::optional(open_file(file)) : std::nullopt;
  };
}

}  // namespace flamebrush::io::openfoam
