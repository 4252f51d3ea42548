#include "io/readers/openfoam/header.hpp"

#include <fmt/core.h>

#include <cctype>

#include "io/readers/openfoam/dictionary.hpp"

namespace flamebrush::io::openfoam {
namespace {

/// [bytes], from an `arch` such as "LSB;label=32;scalar=64"; 0 if that does not say.
int width_in(const std::string& arch, const std::string& key, const Extent& file) {
  const std::size_t at = arch.find(key);
  if (at == std::string::npos) return 0;
  const std::string bits = arch.substr(at + key.size(), arch.find(';', at) - at - key.size());
  if (bits == "32" || bits == "64") return bits == "32" ? 4 : 8;
  file.fail(
      fmt::format("'{}{}' is not read, only 32 and 64 bits. Convert the case to ASCII with "
                  "foamFormatConvert.",
                  key, bits));
}

/// `prefix` is "data." for what a collated file's header says of its blocks.
Extent described(Extent body, const Dictionary& header, const std::string& prefix) {
  body.type = header.text(prefix + "class");
  const std::string format = header.text(prefix + "format");
  if (!format.empty() && format != "ascii" && format != "binary")
    body.fail(fmt::format("the format '{}' is neither ascii nor binary. Is the file damaged?", format));
  body.encoding = {format == "binary"};
  if (!body.encoding.binary) return body;
  const std::string arch = header.text("arch");
  body.encoding = {true, arch.starts_with("MSB"), width_in(arch, "label=", body),
                   width_in(arch, "scalar=", body)};
  return body;
}

std::optional<Dictionary> read_header(Scanner& scanner) {
  constexpr std::string_view word = "FoamFile";
  scanner.peek();
  if (scanner.look(word.size()) != word) return std::nullopt;
  scanner.skip(word.size());
  Dictionary header;
  header.read_block(scanner);
  return header;
}

}  // namespace

std::vector<Extent> read_contents(const Extent& file, Index most) {
  Scanner scanner(file);
  const std::optional<Dictionary> outer = read_header(scanner);
  if (!outer) scanner.fail_for_want_of("the header 'FoamFile'");
  if (outer->text("class") != "decomposedBlockData") return {described(scanner.rest(), *outer, "")};

  std::vector<Extent> blocks;
  while (std::ssize(blocks) < most && scanner.peek() != Scanner::end_of_file) {
    while (std::isalpha(scanner.peek()) != 0) scanner.token();
    const Index n_bytes = scanner.count();
    scanner.expect('(');
    Extent block = blocks.empty() ? described(file, *outer, "data.") : blocks[0];
    block.begin = scanner.position();
    if (!scanner.skip(n_bytes))
      file.fail(fmt::format("the file ends within block {}. Is it complete?", blocks.size()));
    block.end = scanner.position();
    if (scanner.look(1) != ")")
      file.fail(fmt::format("block {} does not end after {} bytes. Is it damaged?", blocks.size(), n_bytes));
    scanner.skip(1);
    scanner.accept(';');
    Scanner inside(block);
    const std::optional<Dictionary> inner = read_header(inside);
    blocks.push_back(inner ? described(inside.rest(), *inner, "") : block);
  }
  if (blocks.empty()) scanner.fail_for_want_of("a rank's block");
  return blocks;
}

}  // namespace flamebrush::io::openfoam
