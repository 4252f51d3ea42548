#pragma once

#include <vector>

#include "chemistry/model.hpp"

namespace flamebrush::chemistry::testing {

/// Rows of `n_cells` values, one after another.
class Block {
 public:
  Block(std::size_t n_rows, std::size_t n_cells) : values(n_rows * n_cells) {
    for (std::size_t i = 0; i < n_rows; ++i) rows.push_back(values.data() + i * n_cells);
  }
  Block(const Block&) = delete;
  Block& operator=(const Block&) = delete;

  std::vector<double> values;
  std::vector<double*> rows;
};

/// Every input and output of a model on some cells.
struct Batch {
  Batch(const Model& of, std::size_t size)
      : model(of),
        n_cells(size),
        n_species(of.description().species.size()),
        n_reactions(of.description().reactions.size()),
        in(2 + n_species, size),
        out(3 + 8 * n_species + 2 * n_reactions, size) {}

  double* density() const { return in.rows[0]; }
  double* temperature() const { return in.rows[1]; }
  double* mass_fraction(std::size_t k) const { return in.rows[2 + k]; }
  StateBatch state() const { return {n_cells, density(), temperature(), in.rows.data() + 2}; }

  SpeciesThermo thermo() const { return {by_species(0), by_species(1), by_species(2)}; }
  Rates rates() const {
    return {by_species(3), by_species(4), by_species(5), by_species(8), by_species(8) + n_reactions,
            out.rows[0]};
  }
  Transport transport() const { return {out.rows[1], out.rows[2], by_species(6), by_species(7)}; }

  void evaluate(bool with_transport = true) const {
    model.thermo(n_cells, temperature(), thermo());
    model.rates(state(), rates());
    if (with_transport) model.transport(state(), transport());
  }

  Rows by_species(std::size_t group) const { return out.rows.data() + 3 + group * n_species; }

  const Model& model;
  std::size_t n_cells;
  std::size_t n_species;
  std::size_t n_reactions;
  Block in;
  Block out;
};

}  // namespace flamebrush::chemistry::testing
