#include "chemistry/readers/species_reader.hpp"

#include <fmt/core.h>

#include <cmath>

#include "core/text.hpp"

namespace flamebrush::chemistry {
namespace {

// IUPAC's conventional values [g/mol]. A mechanism can define further elements itself.
constexpr std::pair<std::string_view, double> atomic_weights[] = {{"h", 1.008},
                                                                  {"d", 2.0141017781},
                                                                  {"tr", 3.016049282},
                                                                  {"he", 4.002602},
                                                                  {"li", 6.94},
                                                                  {"be", 9.0121831},
                                                                  {"b", 10.81},
                                                                  {"c", 12.011},
                                                                  {"n", 14.007},
                                                                  {"o", 15.999},
                                                                  {"f", 18.998403163},
                                                                  {"ne", 20.1797},
                                                                  {"na", 22.98976928},
                                                                  {"mg", 24.305},
                                                                  {"al", 26.9815384},
                                                                  {"si", 28.085},
                                                                  {"p", 30.973761998},
                                                                  {"s", 32.06},
                                                                  {"cl", 35.45},
                                                                  {"ar", 39.95},
                                                                  {"k", 39.0983},
                                                                  {"ca", 40.078},
                                                                  {"ti", 47.867},
                                                                  {"v", 50.9415},
                                                                  {"cr", 51.9961},
                                                                  {"mn", 54.938043},
                                                                  {"fe", 55.845},
                                                                  {"co", 58.933194},
                                                                  {"ni", 58.6934},
                                                                  {"cu", 63.546},
                                                                  {"zn", 65.38},
                                                                  {"br", 79.904},
                                                                  {"kr", 83.798},
                                                                  {"zr", 91.224},
                                                                  {"sn", 118.71},
                                                                  {"sb", 121.76},
                                                                  {"i", 126.90447},
                                                                  {"xe", 131.293},
                                                                  {"cs", 132.90545196},
                                                                  {"ba", 137.327},
                                                                  {"hg", 200.592},
                                                                  {"pb", 207.2},
                                                                  {"e", 5.485799088728283e-4}};

double not_negative(const Setting& value) {
  if (!value) return 0;
  if (value.number() < 0) value.fail(fmt::format("'{}' cannot be negative. Correct it.", value.key()));
  return value.number();
}

double positive(const Setting& value) {
  if (!(value.number() > 0)) value.fail(fmt::format("'{}' must be above zero. Correct it.", value.key()));
  return value.number();
}

}  // namespace

void refuse_feature(const Setting& setting, std::string_view kind, std::string_view supported) {
  setting.fail(fmt::format("the {} '{}' is not supported. Use {}.", kind, setting.text(), supported));
}

std::optional<double> atomic_weight(const std::string& symbol) {
  const std::string lower = to_lower(symbol);
  for (const auto& [known, weight] : atomic_weights) {
    if (known == lower) return weight * 1e-3;
  }
  return std::nullopt;
}

NasaPolynomials read_thermo(const Setting& thermo, const FileUnits& units) {
  const std::string model = to_lower(trim(thermo.at("model").text()));
  if (model != "nasa7" && model != "nasa9") refuse_feature(thermo["model"], "thermo model", "NASA7 or NASA9");
  thermo.allow_only({"model", "temperature-ranges", "data", "reference-pressure", "units", "note"});
  const std::size_t n_coefficients = model == "nasa7" ? 7 : 9;

  std::vector<double> bounds;
  for (const Setting& bound : thermo.at("temperature-ranges").items()) {
    const double before = bounds.empty() ? 0 : bounds.back();
    bounds.push_back(bound.quantity("K"));
    if (bounds.back() < before || bounds.back() <= 0)
      bound.fail("the temperatures must be above zero and ascend. Correct them.");
  }
  const std::vector<Setting> rows = thermo.at("data").items();
  if (rows.empty() || rows.size() + 1 != bounds.size()) {
    thermo["data"].fail(fmt::format("'data' has {} rows for {} temperatures. Give one row for each range.",
                                    rows.size(), bounds.size()));
  }
  const Setting& reference = thermo["reference-pressure"];
  const double entropy_shift =
      reference ? std::log(units.within(thermo).pressure(reference) / standard_pressure) : 0;

  NasaPolynomials nasa{{}, bounds.front(), bounds.back()};
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const std::vector<Setting> row = rows[i].items();
    if (row.size() != n_coefficients) {
      rows[i].fail(
          fmt::format("this row has {} numbers, but {} needs {}. Check its commas and decimal points.",
                      row.size(), thermo["model"].text(), n_coefficients));
    }
    // As in Cantera, a shared bound belongs to the lower NASA7 range and to the upper NASA9 range.
    NasaPolynomials::Range range{model == "nasa7" ? bounds[i] : std::nextafter(bounds[i], 0.0)};
    for (std::size_t j = 0; j < row.size(); ++j) range.a[9 - n_coefficients + j] = row[j].number();
    range.a[8] += entropy_shift;
    nasa.ranges.push_back(range);
  }
  return nasa;
}

Molecule read_molecule(const Setting& transport) {
  if (to_lower(trim(transport.at("model").text())) != "gas")
    refuse_feature(transport["model"], "species transport model", "gas");
  // The last three concern real and ionized gases only.
  transport.allow_only({"model", "geometry", "diameter", "well-depth", "dipole", "polarizability",
                        "rotational-relaxation", "note", "acentric-factor", "dispersion-coefficient",
                        "quadrupole-polarizability"});
  constexpr double angstrom = 1e-10;
  constexpr double debye = 1e-21 / 299792458;
  constexpr std::array rotation{0.0, 1.0, 1.5};
  return {rotation[transport.at("geometry").choice({"atom", "linear", "nonlinear"})],
          positive(transport.at("diameter")) * angstrom,
          positive(transport.at("well-depth")),
          not_negative(transport["dipole"]) * debye,
          not_negative(transport["polarizability"]) * angstrom * angstrom * angstrom,
          not_negative(transport["rotational-relaxation"])};
}

}  // namespace flamebrush::chemistry
