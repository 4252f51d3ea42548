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

inline constexpr const char* page_file = "report.html";

/// Writes the figures and then the page into an empty folder, and returns their names. Warns of figures that
/// cannot be drawn.
std::vector<std::string> write_report(const std::filesystem::path& folder, const Contents& contents);

}  // namespace flamebrush::report
