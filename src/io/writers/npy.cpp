#include "io/writers/npy.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cassert>

#include "core/file.hpp"
#include "core/markup.hpp"

namespace flamebrush::io {

std::string npy_header(const std::vector<std::string>& names, Index n_rows) {
  std::string fields;
  for (const std::string& name : names) fields += fmt::format("({}, '<f8'), ", quoted_string(name));
  std::string text =
      fmt::format("{{'descr': [{}], 'fortran_order': False, 'shape': ({},), }}", fields, n_rows);
  // Version 1 suits every reader; version 3 allows UTF-8 and long headers.
  const bool plain = text.size() < 65000 && std::all_of(text.begin(), text.end(),
                                                        [](unsigned char letter) { return letter < 0x80; });
  std::string header = std::string("\x93NUMPY") + (plain ? '\1' : '\3') + '\0';
  const std::size_t n_length_bytes = plain ? 2 : 4;
  constexpr std::size_t alignment = 64;
  text.append(alignment - 1 - (header.size() + n_length_bytes + text.size()) % alignment, ' ') += '\n';
  for (std::size_t i = 0; i < n_length_bytes; ++i) header += static_cast<char>(text.size() >> (8 * i));
  return header + text;
}

void write_npy(const std::filesystem::path& file, const std::vector<std::string>& names,
               std::span<const double> rows) {
  assert(!names.empty() && rows.size() % names.size() == 0);
  const std::string header = npy_header(names, static_cast<Index>(rows.size() / names.size()));
  replace_file(file, [&](const std::filesystem::path& temporary) {
    const File output = File::create(temporary);
    output.write(0, header.data(), header.size());
    output.write(header.size(), rows.data(), rows.size_bytes());
    output.sync();
  });
}

}  // namespace flamebrush::io
