#pragma once

#include "pipeline/campaign.hpp"

namespace flamebrush::pipeline {

struct StoredRunOptions : RunOptions {
  int n_groups = 1;           ///< Of ranks, each of which takes other snapshots.
  bool skip_damaged = false;  ///< Whether a snapshot that cannot be read is listed and left out.
};

/// Runs a pipeline on a dataset and writes its results. Collective; an error on any rank is thrown on all.
Results run_stored(const Setting& pipeline, const io::Dataset& dataset, const StoredRunOptions& options);

/// Checks the pipeline, the files and a sample of the data, and tells what a run would read and need.
/// Writes nothing.
std::string dry_run(const Setting& pipeline, const io::Dataset& dataset, const StoredRunOptions& options);

/// Opens the dataset under a pipeline's `input`. Collective.
std::unique_ptr<io::Dataset> open_input(const Setting& pipeline, const Communicator& comm = {});

}  // namespace flamebrush::pipeline
