#include "io/wrappers/hdf5_growth.hpp"

#include <fmt/core.h>

#include <bit>
#include <cstring>
#include <vector>

#include "core/boxes.hpp"
#include "flamebrush/core/error.hpp"

namespace flamebrush::io::hdf5 {
namespace {

static_assert(std::endian::native == std::endian::little);

constexpr Index undefined_address = -1;
constexpr Index superblock_bytes = 96;
constexpr Index end_address_at = 40;
constexpr Index root_address_at = 64;
constexpr Index symbol_bytes = 40;
constexpr int max_levels = 16;

enum MessageType { nil = 0, attribute = 0x0c, continuation = 0x10, symbol_table = 0x11 };

Index number_at(const std::string& bytes, Index offset, std::size_t size = 8) {
  Index value = 0;
  bytes.copy(reinterpret_cast<char*>(&value), size, offset);
  return value;
}

std::string bytes_of(Index value, std::size_t size = 8) {
  return {reinterpret_cast<const char*>(&value), size};
}

Index padded(Index n_bytes) { return divide_up(n_bytes, 8) * 8; }

std::string padded_name(std::string name) {
  name.resize(padded(std::ssize(name) + 1));
  return name;
}

[[noreturn]] void refuse(const File& file) {
  throw InputError(
      fmt::format("cannot add to {}: another program has rebuilt it, or it is damaged. Copy it with "
                  "`flamebrush convert`, and put the copy in its place.",
                  file.path().string()));
}

std::string read_bytes(const File& file, Index address, Index size) {
  if (address < 0 || size < 0 || size > static_cast<Index>(file.size()) - address) refuse(file);
  std::string bytes(size, '\0');
  file.read(address, bytes.data(), size);
  return bytes;
}

std::string read_superblock(const File& file) {
  std::string bytes = read_bytes(file, 0, superblock_bytes);
  // The signature and version 0; addresses and lengths of 8 bytes; a base address of 0.
  if (!bytes.starts_with(std::string_view("\x89HDF\r\n\x1a\n\0", 9)) || bytes[13] != 8 || bytes[14] != 8 ||
      number_at(bytes, 24) != 0)
    refuse(file);
  return bytes;
}

struct Message {
  Index type;
  char flags;
  std::string data;
};

/// A group's header, without the messages that only say where it lies.
struct Header {
  Index n_references = 0;
  std::vector<Message> messages;
  Index tree = undefined_address;
  Index heap = undefined_address;
};

/// A node of a group's B-tree, or a leaf of symbols below it, with the heap offset of its last name.
struct Child {
  Index address;
  Index last_name;
};

class Copier {
 public:
  Copier(const File& file, Index end)
      : file_(file), superblock_(read_superblock(file)), start_(padded(end)) {}

  Switch run(const NewLink& link) {
    Header root = read_header(number_at(superblock_, root_address_at));
    const Symbol old = find(root, link.group);
    Header group = read_header(old.address);
    const Index names = number_at(read(group.heap, 32), 24);
    set_counter(group, link.counter, link.count);
    put(group, names, link.name, {add_name(group, link), link.target});
    put(root, number_at(read(root.heap, 32), 24), link.group, {old.name, add(group)});
    const Index root_address = add(root);
    file_.write(start_, added_.data(), added_.size());

    std::string change = superblock_.substr(end_address_at);
    change.replace(0, 8, bytes_of(start_ + std::ssize(added_)));
    // The superblock also caches where the root's index lies, which it marks with a 1.
    change.replace(root_address_at - end_address_at, 32,
                   bytes_of(root_address) + bytes_of(1) + bytes_of(root.tree) + bytes_of(root.heap));
    return {end_address_at, change};
  }

 private:
  struct Symbol {
    Index name;  ///< Its offset in the group's heap.
    Index address;
  };
  struct Node {
    Index level;
    Index first_key;
    std::vector<Child> children;
  };

  std::string read(Index address, Index size) const { return read_bytes(file_, address, size); }
  std::string read_signed(Index address, Index size, std::string_view signature) const {
    std::string bytes = read(address, size);
    if (!bytes.starts_with(signature)) refuse(file_);
    return bytes;
  }

  Index add(const std::string& bytes) {
    const Index address = start_ + std::ssize(added_);
    added_ += bytes;
    added_.resize(padded(std::ssize(added_)));
    return address;
  }

  Header read_header(Index address) const {
    const std::string prefix = read_signed(address, 16, "\x01");
    Header header{number_at(prefix, 4, 4)};
    std::vector<Range> blocks{{address + 16, address + 16 + number_at(prefix, 8, 4)}};
    for (std::size_t block = 0; block < blocks.size(); ++block) {
      if (static_cast<Index>(block) > number_at(prefix, 2, 2)) refuse(file_);
      const std::string bytes = read(blocks[block].begin, blocks[block].size());
      for (Index at = 0; at + 8 <= std::ssize(bytes); at += 8 + number_at(bytes, at + 2, 2)) {
        const Message message{number_at(bytes, at, 2), bytes[at + 4],
                              bytes.substr(at + 8, number_at(bytes, at + 2, 2))};
        if (message.type != continuation && message.type != symbol_table) {
          if (message.type != nil) header.messages.push_back(message);
          continue;
        }
        if (message.data.size() < 16) refuse(file_);
        const Index first = number_at(message.data, 0);
        const Index second = number_at(message.data, 8);
        if (message.type == continuation) blocks.push_back({first, first + second});
        if (message.type == symbol_table) std::tie(header.tree, header.heap) = std::pair(first, second);
      }
    }
    read_signed(header.heap, 32, "HEAP");
    return header;
  }

  Index add(Header header) {
    header.messages.insert(header.messages.begin(),
                           {symbol_table, 0, bytes_of(header.tree) + bytes_of(header.heap)});
    std::string body;
    for (const Message& message : header.messages) {
      body += bytes_of(message.type, 2) + bytes_of(std::ssize(message.data), 2) +
              bytes_of(static_cast<unsigned char>(message.flags), 4) + message.data;
    }
    return add(bytes_of(1, 2) + bytes_of(std::ssize(header.messages), 2) + bytes_of(header.n_references, 4) +
               bytes_of(std::ssize(body)) + body);
  }

  void set_counter(Header& header, const std::string& name, Index value) const {
    for (Message& message : header.messages) {
      if (message.type != attribute || message.data.size() < 16) continue;
      // Its name, type and space come before the value. Version 1 pads each, and version 3 adds a byte.
      const char version = message.data[0];
      const auto size_at = [&](Index offset) {
        return version == 1 ? padded(number_at(message.data, offset, 2)) : number_at(message.data, offset, 2);
      };
      const Index name_at = version == 3 ? 9 : 8;
      if (message.data.c_str() + name_at != name) continue;
      const Index type_at = name_at + size_at(2);
      const Index value_at = type_at + size_at(4) + size_at(6);
      if (value_at + 8 > std::ssize(message.data) || number_at(message.data, type_at + 4, 4) != 8) break;
      message.data.replace(value_at, 8, bytes_of(value));
      return;
    }
    refuse(file_);
  }

  /// Lengthens the group's heap by the link's name, and returns its offset.
  Index add_name(Header& group, const NewLink& link) {
    std::string heap = read(group.heap, 32);
    const Index size = number_at(heap, 8);
    const Index names = number_at(heap, 24);
    const std::string name = padded_name(link.name);
    const bool follows = names + size + std::ssize(name) <= number_at(superblock_, end_address_at) &&
                         read(names + size, std::ssize(name)) == name;
    if (!follows) {
      std::string bytes = read(names, size) + name;
      for (Index later = 1; std::ssize(bytes) < 2 * size; ++later)
        bytes += padded_name(link.later_name(later));
      heap.replace(24, 8, bytes_of(add(bytes)));
    }
    heap.replace(8, 8, bytes_of(size + std::ssize(name)));
    group.heap = add(heap);
    return size;
  }

  /// As strcmp of `name` and the name at an address.
  int compare(const std::string& name, Index address) const {
    const Index size = std::min(std::ssize(name) + 1, static_cast<Index>(file_.size()) - address);
    return std::strcmp(name.c_str(), read(address, size).c_str());
  }

  Index node_capacity() const { return 2 * number_at(superblock_, 18, 2); }
  Index node_bytes() const { return 32 + 16 * node_capacity(); }
  Index leaf_capacity() const { return 2 * number_at(superblock_, 16, 2); }
  Index leaf_bytes() const { return 8 + symbol_bytes * leaf_capacity(); }

  Node read_node(Index address, Index above) const {
    const std::string bytes = read_signed(address, node_bytes(), "TREE");
    Node node{number_at(bytes, 5, 1), number_at(bytes, 24)};
    if (node.level >= above || number_at(bytes, 6, 2) > node_capacity()) refuse(file_);
    for (Index i = 0; i < number_at(bytes, 6, 2); ++i)
      node.children.push_back({number_at(bytes, 32 + 16 * i), number_at(bytes, 40 + 16 * i)});
    return node;
  }

  /// A copy has no siblings, since theirs would have to be rewritten. Lookups and listings descend from the
  /// root.
  Child add(const Node& node) {
    std::string bytes = "TREE" + bytes_of(0, 1) + bytes_of(node.level, 1) +
                        bytes_of(std::ssize(node.children), 2) + bytes_of(undefined_address) +
                        bytes_of(undefined_address) + bytes_of(node.first_key);
    for (const Child& child : node.children) bytes += bytes_of(child.address) + bytes_of(child.last_name);
    bytes.resize(node_bytes());
    return {add(bytes), node.children.back().last_name};
  }

  std::vector<std::string> read_leaf(Index address) const {
    const std::string bytes = read_signed(address, leaf_bytes(), "SNOD");
    if (number_at(bytes, 6, 2) > leaf_capacity()) refuse(file_);
    std::vector<std::string> symbols;
    for (Index i = 0; i < number_at(bytes, 6, 2); ++i)
      symbols.push_back(bytes.substr(8 + symbol_bytes * i, symbol_bytes));
    return symbols;
  }

  Child add(const std::vector<std::string>& leaf) {
    std::string bytes = "SNOD" + bytes_of(1, 2) + bytes_of(std::ssize(leaf), 2);
    for (const std::string& symbol : leaf) bytes += symbol;
    bytes.resize(leaf_bytes());
    return {add(bytes), number_at(leaf.back(), 0)};
  }

  /// The child under which a name belongs. The last is tried first, as names mostly rise.
  std::size_t child_for(const Node& node, Index names, const std::string& name) const {
    std::size_t child = node.children.size() - 1;
    while (child > 0 && compare(name, names + node.children[child - 1].last_name) <= 0) --child;
    return child;
  }

  Symbol find(const Header& group, const std::string& name) const {
    const Index names = number_at(read(group.heap, 32), 24);
    Index address = group.tree;
    for (Index level = max_levels; level > 0;) {
      const Node node = read_node(address, level);
      if (node.children.empty()) refuse(file_);
      address = node.children[child_for(node, names, name)].address;
      level = node.level;
    }
    for (const std::string& symbol : read_leaf(address)) {
      if (compare(name, names + number_at(symbol, 0)) == 0)
        return {number_at(symbol, 0), number_at(symbol, 8)};
    }
    refuse(file_);
  }

  /// What a node has beyond its capacity starts the next one, so rising names leave every node full.
  template <class Entry>
  static std::vector<Entry> overflow(std::vector<Entry>& entries, Index capacity) {
    const auto kept = entries.begin() + std::min(capacity, std::ssize(entries));
    std::vector<Entry> rest(kept, entries.end());
    entries.erase(kept, entries.end());
    return rest;
  }

  std::vector<Child> put_in_leaf(std::vector<std::string> leaf, Index names, const std::string& name,
                                 Symbol symbol) {
    std::string entry = bytes_of(symbol.name) + bytes_of(symbol.address);
    entry.resize(symbol_bytes);
    const auto order = [&](const std::string& other) { return compare(name, names + number_at(other, 0)); };
    auto place =
        std::find_if(leaf.begin(), leaf.end(), [&](const std::string& other) { return order(other) <= 0; });
    if (place != leaf.end() && order(*place) == 0) place = leaf.erase(place);
    leaf.insert(place, entry);
    const std::vector<std::string> rest = overflow(leaf, leaf_capacity());
    if (rest.empty()) return {add(leaf)};
    return {add(leaf), add(rest)};
  }

  std::vector<Child> put_in_node(Node node, Index names, const std::string& name, Symbol symbol) {
    if (node.children.empty()) {
      node.children = put_in_leaf({}, names, name, symbol);
      return {add(node)};
    }
    const auto child = node.children.begin() + static_cast<Index>(child_for(node, names, name));
    const std::vector<Child> copies =
        node.level == 0 ? put_in_leaf(read_leaf(child->address), names, name, symbol)
                        : put_in_node(read_node(child->address, node.level), names, name, symbol);
    node.children.insert(node.children.erase(child), copies.begin(), copies.end());
    const std::vector<Child> rest = overflow(node.children, node_capacity());
    if (rest.empty()) return {add(node)};
    return {add(node), add(Node{node.level, node.children.back().last_name, rest})};
  }

  /// `names` is the address of the names that the group has so far.
  void put(Header& group, Index names, const std::string& name, Symbol symbol) {
    const Node top = read_node(group.tree, max_levels);
    const std::vector<Child> copies = put_in_node(top, names, name, symbol);
    group.tree =
        copies.size() == 1 ? copies[0].address : add(Node{top.level + 1, top.first_key, copies}).address;
  }

  const File& file_;
  std::string superblock_;
  Index start_;
  std::string added_;
};

}  // namespace

Index end_of_contents(const File& file) { return number_at(read_superblock(file), end_address_at); }

Switch prepare_link(const File& file, Index end, const NewLink& link) { return Copier(file, end).run(link); }

}  // namespace flamebrush::io::hdf5
