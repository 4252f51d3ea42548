#pragma once

#include "analysis/study.hpp"

namespace flamebrush::analysis {

struct AnalysisType {
  std::string name;
  std::string about;
  std::vector<std::string>
      keys;  ///< Beside `type`, and a statistical one's `where`, `weight` and `per_snapshot`.
  void (*run)(const Setting& settings, Study& study);
  bool statistical = true;

  std::vector<std::string> all_keys() const;
};

const std::vector<AnalysisType>& analysis_types();

/// What can follow an analysis's name in that of a further table, as in <name>.conditional.csv.
inline constexpr std::array table_parts{"conditional", "fit",      "history", "joint_pdf",
                                        "lengths",     "loadings", "models",  "overall",
                                        "pdf",         "shares",   "state"};

/// The type that an analysis's settings name. Refuses keys that it does not take.
const AnalysisType& type_of(const Setting& settings);

}  // namespace flamebrush::analysis
