#include "pipeline/destination.hpp"

#include <algorithm>

#include "core/markup.hpp"
#include "core/text.hpp"
#include "io/arrays/binary.hpp"
#include "io/wrappers/hdf5.hpp"
#include "report/report.hpp"

namespace flamebrush::pipeline {
namespace {

namespace fs = std::filesystem;

bool starts_as(const fs::path& file, std::string_view start, std::string_view later = "") {
  if (!fs::is_regular_file(file)) return false;
  const std::string head = io::head_of(file, 1024);
  return head.starts_with(start) && head.find(later) != std::string::npos;
}

bool is_results_file(const fs::path& file) {
  try {
    return io::hdf5::is_hdf5(file) && io::hdf5::open_file(file).text("format") == "flamebrush results";
  } catch (const InputError&) {
    return false;
  }
}

bool is_table(const fs::path& file) {
  const std::vector<std::string> parts = split(file.filename().string(), '.');
  if (parts.back() == "dot") return starts_as(file, "digraph");
  const bool is_part = parts.size() == 3 &&
                       std::count(analysis::table_parts.begin(), analysis::table_parts.end(), parts[1]) > 0;
  return parts.back() == "csv" && (parts.size() == 2 || is_part) && starts_as(file, "width,");
}

/// Whether an analysis could write a file of this name into its subfolder.
bool is_field_file(const std::string& analysis, const std::string& file) {
  static const std::set<std::string> endings{".h5",  ".xdmf", ".npy",  ".pvd",  ".vti", ".vtr",
                                             ".vtp", ".pvti", ".pvtr", ".pvtp", ".vthb"};
  return file.starts_with(analysis) &&
         (endings.contains(fs::path(file).extension()) || file.ends_with("pieces"));
}

/// A folder from before inventories, or a copy without its hidden files, shows what is ours by its contents.
void adopt_results(io::OutputFolder& folder, const std::string& run_id) {
  const fs::path& path = folder.path();
  const bool has_record = starts_as(path / "run.json", "{\n  \"format_version\"", "\"pipeline\":");
  const bool has_results = is_results_file(path / "results.h5");
  if (!has_record && !has_results && !fs::exists(path / ".checkpoint")) return;
  if (has_record) folder.adopt({"run.json", record_set});
  if (has_results) folder.adopt({"results.h5", record_set});
  const bool has_page =
      starts_as(path / report::page_file, "<!DOCTYPE html>", "default-src 'none'; img-src data:");
  if (has_page) folder.adopt({report::page_file, report_set});
  folder.adopt({".figures", report_set});
  const std::string page = has_page ? read_text(path / report::page_file) : "";
  const std::string record = has_record ? read_text(path / "run.json") : "";
  for (const fs::directory_entry& entry : fs::directory_iterator(path)) {
    const std::string name = entry.path().filename();
    if (is_table(entry.path())) folder.adopt({name, tables_set(split(name, '.')[0])});
    if (name.ends_with(".svg") && page.find("href=\"" + file_name_part(name) + "\"") != std::string::npos)
      folder.adopt({name, report_set});
    const bool is_marked = fs::is_regular_file(entry.path() / ".run");
    if (!is_marked &&
        !(entry.is_directory() && record.find("      " + quoted_string(name) + ": {") != std::string::npos))
      continue;
    const std::string set = files_set(name, is_marked ? read_text(entry.path() / ".run") : run_id);
    for (const fs::directory_entry& inner : fs::directory_iterator(entry.path())) {
      const std::string file = inner.path().filename();
      if (is_field_file(name, file) || file == ".run") folder.adopt({name + "/" + file, set});
    }
  }
}

/// Refuses the first that is in the way, and names the others with it, so that one attempt shows them all.
void check_field_files(const io::OutputFolder& folder, const std::vector<std::string>& analyses) {
  std::string refusal;
  std::vector<std::string> others;
  for (const std::string& name : analyses) {
    if (!fs::is_directory(folder.path() / name)) continue;
    std::set<std::string> files;
    for (const fs::directory_entry& entry : fs::directory_iterator(folder.path() / name)) {
      if (is_field_file(name, entry.path().filename())) files.insert(name / entry.path().filename());
    }
    for (const std::string& file : files) {
      try {
        folder.check_replaceable({file, tables_set(name)});
      } catch (const InputError& error) {
        if (refusal.empty()) {
          refusal = error.what();
        } else {
          others.push_back(file);
        }
      }
    }
  }
  if (!refusal.empty())
    throw InputError(others.empty() ? refusal : refusal + " Also in the way: " + join(others) + ".");
}

}  // namespace

io::OutputFolder::Retires outdated_files(const Evaluation& evaluation, const std::string& run_id) {
  return [&evaluation, run_id](const io::OutputFolder::Item& item) {
    const std::string& set = item.set;
    const auto& analyses = evaluation.pipeline()["analyses"].entries();
    const std::vector<std::string>& folders = evaluation.folders();
    return set == record_set || set == report_set ||
           std::any_of(analyses.begin(), analyses.end(),
                       [&](const Setting& one) { return set == tables_set(one.key()); }) ||
           std::any_of(folders.begin(), folders.end(), [&](const std::string& name) {
             return set.starts_with(files_set(name, "")) && set != files_set(name, run_id);
           });
  };
}

void check_destination(io::OutputFolder& folder, const Evaluation& evaluation, const std::string& run_id) {
  if (!folder.has_set(record_set)) adopt_results(folder, run_id);
  folder.check_retirable(outdated_files(evaluation, run_id));
  for (const char* file : {"results.h5", "run.json", report::page_file})
    folder.check_replaceable({file, record_set});
  for (const Setting& analysis : evaluation.pipeline()["analyses"].entries()) {
    const std::string& name = analysis.key();
    if (analysis::type_of(analysis).name == "fields") continue;
    folder.check_replaceable({name + ".csv", tables_set(name)});
    folder.check_replaceable({name + ".dot", tables_set(name)});
    for (const char* part : analysis::table_parts)
      folder.check_replaceable({name + "." + part + ".csv", tables_set(name)});
  }
  check_field_files(folder, evaluation.folders());
  for (const std::string& name : evaluation.folders()) {
    const fs::path subfolder = folder.path() / name;
    if (!fs::is_directory(subfolder)) {
      folder.check_replaceable({name, tables_set(name)});
      continue;
    }
    if (!fs::is_empty(subfolder) && !folder.has_files_in(name))
      folder.check_replaceable({name, tables_set(name)});
  }
}

}  // namespace flamebrush::pipeline
