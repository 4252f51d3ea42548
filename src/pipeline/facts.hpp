#pragma once

#include "pipeline/evaluation.hpp"

/// Whether a pipeline may continue what another began. That depends on what the two compute, and their keys
/// serve only to name a change.
namespace flamebrush::pipeline {

/// Text by name, such as a pipeline's keys or a snapshot's input files.
using Facts = std::map<std::string, std::string>;

Facts facts_of(const Evaluation& evaluation);

struct Difference {
  std::string change;  ///< Such as "filter.kernel has changed from ... to ..."; empty if nothing matters.
  /// Whether the pipeline is as it was, but this version computes it otherwise than the one that saved the
  /// facts.
  bool is_correction = false;

  explicit operator bool() const { return !change.empty(); }
};
Difference compare_facts(const Facts& before, const Facts& now);

/// The pipeline, with each value that says what it said before spelt as before. So no label changes, and no
/// rounding of a unit.
Setting respelt(Setting pipeline, const Facts& before, const DataDescription& data);

}  // namespace flamebrush::pipeline
