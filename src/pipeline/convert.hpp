#pragma once

#include "core/communicator.hpp"
#include "io/dataset/dataset.hpp"

namespace flamebrush::pipeline {

/// Writes all of a dataset, with its chemistry model, as a new native file. `pipeline` may name another
/// model. Refuses to replace an existing file. Collective.
void convert(const Setting& pipeline, const io::Dataset& dataset, const std::filesystem::path& file,
             bool single_precision, const Communicator& comm);

}  // namespace flamebrush::pipeline
