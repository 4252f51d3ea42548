#pragma once

#include "io/dataset/dataset.hpp"

namespace flamebrush::guide {

/// Writes a commented pipeline that runs on the dataset, which `given` opened. Its keys are carried over.
/// Throws InputError if the file exists.
void write_starter(const std::filesystem::path& file, const Setting& given, const io::Dataset& dataset);

}  // namespace flamebrush::guide
