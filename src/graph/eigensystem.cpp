#include "graph/eigensystem.hpp"

#include <algorithm>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "graph/eigensystem.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

// Cyclic Jacobi rotations across SIMD lanes. Unlike the closed form of the cubic, they keep full accuracy
// at repeated eigenvalues, which every planar flame and every 2D flow has.
HWY_BEFORE_NAMESPACE();
namespace flamebrush::graph::HWY_NAMESPACE {

constexpr std::size_t batch = 32;
/// Convergence is quadratic: four sweeps leave the eigenvalues of a 3x3 matrix at rounding.
constexpr int n_sweeps = 4;
using Lanes = double[batch];

struct System {
  Lanes diagonal[3];
  Lanes off[3];  ///< off[r] couples the two axes other than r.
  Lanes vectors[3][3];
};

template <int R>
HWY_INLINE void rotate(System& system, bool with_vectors) {
  constexpr int p = (R + 1) % 3;
  constexpr int q = (R + 2) % 3;
  Lanes cosine;
  Lanes sine;
  for (std::size_t i = 0; i < batch; ++i) {
    // Couplings far below rounding are dropped before they become slow subnormal numbers.
    const double coupling = std::abs(system.off[R][i]) < 1e-40 ? 0 : system.off[R][i];
    const double gap = system.diagonal[q][i] - system.diagonal[p][i];
    const double root = std::sqrt(gap * gap + 4 * coupling * coupling) + 1e-100;
    const double tangent = 2 * coupling / (gap + std::copysign(root, gap));
    cosine[i] = 1 / std::sqrt(1 + tangent * tangent);
    sine[i] = tangent * cosine[i];
    system.diagonal[p][i] -= tangent * coupling;
    system.diagonal[q][i] += tangent * coupling;
    system.off[R][i] = 0;
  }
  const auto turn = [&](Lanes& a, Lanes& b) HWY_ATTR {
    for (std::size_t i = 0; i < batch; ++i) {
      const double first = a[i];
      a[i] = cosine[i] * first - sine[i] * b[i];
      b[i] = sine[i] * first + cosine[i] * b[i];
    }
  };
  turn(system.off[q], system.off[p]);
  for (int axis = 0; with_vectors && axis < 3; ++axis) turn(system.vectors[p][axis], system.vectors[q][axis]);
}

template <int A, int B>
HWY_INLINE void order(System& system, bool with_vectors) {
  const auto swap_if_falling = [&](Lanes& a, Lanes& b) HWY_ATTR {
    for (std::size_t i = 0; i < batch; ++i) {
      const bool falling = system.diagonal[A][i] > system.diagonal[B][i];
      const double first = a[i];
      const double second = b[i];
      a[i] = falling ? second : first;
      b[i] = falling ? first : second;
    }
  };
  for (int axis = 0; with_vectors && axis < 3; ++axis)
    swap_if_falling(system.vectors[A][axis], system.vectors[B][axis]);
  swap_if_falling(system.diagonal[A], system.diagonal[B]);
}

/// Inputs: xx, yy, zz, yz, zx, xy. Outputs: three eigenvalues, then three vectors.
void diagonalise(std::size_t size, const double* const* inputs, double* const* outputs) {
  const bool with_vectors =
      std::any_of(outputs + 3, outputs + 12, [](const double* output) { return output != nullptr; });
  for (std::size_t start = 0; start < size; start += batch) {
    const std::size_t count = std::min(batch, size - start);
    System system{};
    for (int axis = 0; axis < 3; ++axis) {
      std::copy_n(inputs[axis] + start, count, system.diagonal[axis]);
      std::copy_n(inputs[3 + axis] + start, count, system.off[axis]);
    }
    Lanes scale;
    for (std::size_t i = 0; i < batch; ++i) {
      scale[i] = 1e-300;
      for (int axis = 0; axis < 3; ++axis)
        scale[i] += std::abs(system.diagonal[axis][i]) + std::abs(system.off[axis][i]);
      const double inverse = 1 / scale[i];
      for (int axis = 0; axis < 3; ++axis) {
        system.diagonal[axis][i] *= inverse;
        system.off[axis][i] *= inverse;
        system.vectors[axis][axis][i] = 1;
      }
    }
    for (int sweep = 0; sweep < n_sweeps; ++sweep) {
      rotate<0>(system, with_vectors);
      rotate<1>(system, with_vectors);
      rotate<2>(system, with_vectors);
    }
    order<0, 1>(system, with_vectors);
    order<1, 2>(system, with_vectors);
    order<0, 1>(system, with_vectors);
    for (int row = 0; row < 3; ++row) {
      for (std::size_t i = 0; outputs[row] != nullptr && i < count; ++i)
        outputs[row][start + i] = system.diagonal[row][i] * scale[i];
      for (int axis = 0; axis < 3; ++axis) {
        if (double* output = outputs[3 + 3 * row + axis])
          std::copy_n(system.vectors[row][axis], count, output + start);
      }
    }
  }
}

}  // namespace flamebrush::graph::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace flamebrush::graph {

HWY_EXPORT(diagonalise);

namespace {

std::vector<NodeId> outputs_of(const Algebra& algebra, const Value& tensor, std::size_t first,
                               std::size_t count) {
  require_rank(tensor, 2, 2, "an eigensystem needs a tensor");
  const nodes::Kernel kernel{"eigensystem", "", 12,
                             [](std::size_t size, const double* const* inputs, double* const* outputs) {
                               HWY_DYNAMIC_DISPATCH(diagonalise)(size, inputs, outputs);
                             }};
  const Value symmetric =
      algebra.multiply(algebra.number(0.5), algebra.add(tensor, algebra.transpose(tensor)));
  std::vector<NodeId> inputs;
  for (const char* axes : {"xx", "yy", "zz", "yz", "zx", "xy"})
    inputs.push_back(symmetric.part(axes)->node());
  std::vector<NodeId> outputs;
  for (std::size_t i = first; i < first + count; ++i)
    outputs.push_back(algebra.graph().kernel(kernel, inputs, i));
  return outputs;
}

}  // namespace

Value eigenvalues(const Algebra& algebra, const Value& tensor) {
  return {outputs_of(algebra, tensor, 0, 3), tensor.dimension};
}
Value eigenvectors(const Algebra& algebra, const Value& tensor) {
  return {outputs_of(algebra, tensor, 3, 9), Dimension{}};
}

}  // namespace flamebrush::graph
#endif
