#include "guide/sample_lines.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "checks/examination.hpp"

namespace flamebrush::guide {

std::string describe_sample(const io::Dataset& dataset, const physics::Setup& setup,
                            std::vector<std::string>& problems) {
  const checks::Survey survey = checks::Examination(setup).survey(dataset);
  for (const std::string& error : survey.errors) {
    if (std::find(problems.begin(), problems.end(), error) == problems.end()) problems.push_back(error);
  }
  if (survey.n_snapshots == 0) return "sample: none, since no cell can be read quickly\n";
  for (const Diagnostic& warning : survey.verdict.warnings())
    problems.push_back(fmt::format("{}: {} {}", warning.place, warning.message, warning.remedy));
  std::string text =
      fmt::format("sample: cells of {} snapshot{}\n", survey.n_snapshots, survey.n_snapshots == 1 ? "" : "s");
  for (const std::string& passed : survey.passed()) text += fmt::format("  {}\n", passed);
  if (const std::string axes = survey.seemingly_periodic();
      !dataset.info().periodicity_known && !axes.empty())
    text += fmt::format("  looks periodic along {0}; if it is, add `periodic: [{0}]` under `input`\n", axes);
  return text;
}

}  // namespace flamebrush::guide
