#pragma once

#include <map>
#include <string>

#include "core/settings.hpp"

namespace flamebrush::chemistry {

/// The units of the bare numbers in a part of a Cantera YAML file. A value may also bring its own.
class FileUnits {
 public:
  /// These units, changed by the `units` block of `map` if it has one.
  FileUnits within(const Setting& map) const;
  /// Every unit that a block has named, by its key.
  const std::map<std::string, std::string>& names() const { return names_; }

  double pressure(const Setting& value) const;                ///< [Pa]
  double activation_temperature(const Setting& value) const;  ///< [K]
  /// The rate constant of a reaction of this total order [(m^3/mol)^(order - 1)/s].
  double rate_constant(const Setting& value, double order) const;
  /// The same for the bare number 1.
  double rate_constant_unit(double order) const;

 private:
  std::map<std::string, std::string> names_;
  double length_ = 1;
  double time_ = 1;
  double quantity_ = 1e3;
  double pressure_ = 1;
  double energy_ = 1;
  double activation_ = 0;  ///< [K]; 0 stands for energy over quantity.
};

}  // namespace flamebrush::chemistry
