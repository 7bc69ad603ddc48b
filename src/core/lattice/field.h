// Labels on a lattice, a byte each. The label `n_labels` means "outside": padding and NA alike.
#ifndef MRF2D_CORE_FIELD_H
#define MRF2D_CORE_FIELD_H

#include <cstdint>
#include <utility>
#include <vector>

#include "lattice/lattice.h"
#include "runtime/large_vector.h"

namespace mrf2d {

using Label = std::uint8_t;

struct Field {
  // Vector loads may run this far past the last site.
  static constexpr Index slack = 64;

  // Starts with every site outside.
  Field(Lattice geometry, const int n_labels)
      : lattice(std::move(geometry)),
        n_labels(n_labels),
        outside(static_cast<Label>(n_labels)),
        ghosts(lattice.ghosts()),
        labels(lattice.n_sites() + slack, outside) {}

  bool is_free(const Index site) const {
    return labels[site] != outside && (fixed.empty() || fixed[site] == 0);
  }

  void refresh_ghosts() {
    for (const Ghost& ghost : ghosts) labels[ghost.site] = labels[ghost.source];
  }

  Lattice lattice;
  int n_labels;
  Label outside;
  std::vector<Ghost> ghosts;
  LargeVector<Label> labels;
  std::vector<std::uint8_t> fixed;  // non-zero where samplers must not write; may be empty
};

}  // namespace mrf2d

#endif
