#pragma once

#include "flamebrush/core/snapshot.hpp"

namespace flamebrush {

/// Answers as another snapshot does: a base for those that watch what is read.
class ForwardingSnapshot : public Snapshot {
 public:
  explicit ForwardingSnapshot(const Snapshot& source) : source_(source) {}

  const Grid& grid() const override { return source_.grid(); }
  double time() const override { return source_.time(); }
  const std::vector<Variable>& variables() const override { return source_.variables(); }
  void read(const std::string& variable, View out) const override { source_.read(variable, out); }
  void verify(const std::string& variable) const override { source_.verify(variable); }
  void prefetch(const std::string& variable, const Box& box) const override {
    source_.prefetch(variable, box);
  }
  Index3 grain() const override { return source_.grain(); }
  Storage storage(const std::string& variable) const override { return source_.storage(variable); }

 private:
  const Snapshot& source_;
};

}  // namespace flamebrush
