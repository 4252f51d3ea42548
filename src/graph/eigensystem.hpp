#pragma once

#include "graph/value.hpp"

namespace flamebrush::graph {

/// The eigenvalues of a tensor's symmetric part, in rising order, as a vector.
Value eigenvalues(const Algebra& algebra, const Value& tensor);
/// The matching unit eigenvectors, as the rows of a tensor. Their signs are arbitrary.
Value eigenvectors(const Algebra& algebra, const Value& tensor);

}  // namespace flamebrush::graph
