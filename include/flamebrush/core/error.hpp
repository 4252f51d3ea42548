#pragma once

#include <stdexcept>

namespace flamebrush {

/// Something that the user gave is wrong. The message says where, what, and what to do. Exit status 2.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The input is sound but the work failed: a full disk, a solver that does not converge. Exit status 1.
class RunError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace flamebrush
