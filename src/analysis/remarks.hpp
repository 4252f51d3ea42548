#pragma once

#include <string>
#include <vector>

#include "core/diagnostic.hpp"

namespace flamebrush::analysis {

/// The analyses' notes and warnings. What an analysis says at several filter widths, with no more than its
/// numbers changed, is said once. So is what several analyses would mend with the same key of the input.
class Remarks {
 public:
  /// The diagnostic's place is its analysis; `width` is empty for what is not filtered.
  void add(Diagnostic diagnostic, const std::string& width);
  std::vector<Diagnostic> diagnostics() const;

 private:
  struct Remark {
    Diagnostic first;
    std::string wording;  ///< Its message without the numbers.
    std::vector<std::string> widths;
    std::vector<std::string> numbers;  ///< By width.
  };
  std::vector<Remark> remarks_;
};

}  // namespace flamebrush::analysis
