#pragma once

#include <bit>

#include "io/readers/openfoam/list.hpp"

namespace flamebrush::io::openfoam {

/// An array of labels that takes half a byte for each where they rise in equal steps, as they do along the
/// rows of a block, and 4.5 bytes elsewhere.
class LabelTable {
 public:
  explicit LabelTable(Index size = 0) : pages_((size + page_size - 1) / page_size) {}

  bool empty() const { return pages_.empty(); }
  bool has(Label i) const { return (pages_[i / page_size].known >> (i % page_size) & 1) != 0; }
  Label operator[](Label i) const {
    const Page& page = pages_[i / page_size];
    return page.listed == 0 ? page.first + i % page_size * page.step : listed(page)[i % page_size];
  }

  /// Sets an entry. False if it has another value already.
  bool put(Label i, Label value) {
    if (has(i)) return (*this)[i] == value;
    Page& page = pages_[i / page_size];
    const Label place = i % page_size;
    if (page.known == 0) page.first = value;
    if (page.listed == 0 && (*this)[i] != value) make_room(page, place, value);
    if (page.listed != 0) listed(page)[place] = value;
    page.known |= Label{1} << place;
    return true;
  }

 private:
  static constexpr Label page_size = 32;
  static constexpr Label pages_per_chunk = 1024;

  struct Page {
    Label first = 0;
    Label step = 0;    ///< Modulo 2^32.
    Label known = 0;   ///< A bit for each entry.
    Label listed = 0;  ///< If its entries are stored one by one, their page's number from 1.
  };

  Label* listed(const Page& page) const {
    const std::size_t number = page.listed - 1;
    return &chunks_[number / pages_per_chunk][number % pages_per_chunk * page_size];
  }

  /// The second entry of a page sets its step. Any that is off the step makes the page a list.
  void make_room(Page& page, Label place, Label value) {
    if (std::has_single_bit(page.known)) {
      const Index other = std::countr_zero(page.known);
      const Index rise = Index{value} - page.first;
      if (rise % (place - other) == 0) {
        page.step = static_cast<Label>(rise / (place - other));
        page.first = value - place * page.step;
        return;
      }
    }
    if (n_listed_ % pages_per_chunk == 0)
      chunks_.push_back(std::make_unique_for_overwrite<Label[]>(std::size_t{pages_per_chunk} * page_size));
    page.listed = ++n_listed_;
    for (Label k = 0; k < page_size; ++k) listed(page)[k] = page.first + k * page.step;
  }

  std::vector<Page> pages_;
  std::vector<std::unique_ptr<Label[]>> chunks_;
  Label n_listed_ = 0;
};

}  // namespace flamebrush::io::openfoam
