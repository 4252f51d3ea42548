#pragma once

#include <filesystem>

#include "core/long_table.hpp"
#include "core/settings.hpp"
#include "figure/illustrations.hpp"

namespace flamebrush::report {

/// All that a page shows. It is plain data, with no tie to the run that made it.
struct Contents {
  const Setting& pipeline;
  const std::vector<LongTable>& tables;
  const figure::Illustrations& illustrations;
  std::string input;
  std::vector<std::pair<std::string, std::string>> provenance;  ///< Of the data, by heading.
  std::string run;                                              ///< The program, and what it took.
  std::string record;                                           ///< The text of run.json.
};

/// Removes the report and the figures that an earlier run left in a results folder.
void remove_report(const std::filesystem::path& folder);

/// Writes report.html and its figures, working in the folder `scratch`. Warns of figures that cannot be
/// drawn.
void write_report(const std::filesystem::path& folder, const std::filesystem::path& scratch,
                  const Contents& contents);

}  // namespace flamebrush::report
