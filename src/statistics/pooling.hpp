#pragma once

namespace flamebrush::statistics {

/// Chan's update, which pools two sets of samples of weights a and b without cancellation.
class Pooling {
 public:
  Pooling(double weight_a, double weight_b) {
    const double inverse = 1 / (weight_a + weight_b);
    share_a_ = weight_a * inverse;
    share_b_ = weight_b * inverse;
    cross_weight_ = weight_a * share_b_;
  }

  /// Steps from the heavier side, so that a wild value of tiny weight leaves no rounding error behind.
  double mean(double a, double b) const {
    return share_b_ <= share_a_ ? a + share_b_ * (b - a) : b - share_a_ * (b - a);
  }
  /// What a centred sum of products gains, given the two variables' differences between the sets' means.
  double cross(double difference_1, double difference_2) const {
    return cross_weight_ * difference_1 * difference_2;
  }

 private:
  double share_a_;
  double share_b_;
  double cross_weight_;
};

}  // namespace flamebrush::statistics
