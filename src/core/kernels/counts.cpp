#include "kernels/counts.h"

#include "kernels/simd.h"

namespace mrf2d {
namespace {

// With many labels, a histogram beats comparing vectors with every pair of labels.
void tally_pairs(const Label* first, const Label* second, const Index length, const int n_labels,
                 double* counts) {
  const Index side = n_labels + 1;
  // Two copies, since runs of one pair would otherwise wait on a single counter.
  std::vector<std::uint32_t> even(side * side);
  std::vector<std::uint32_t> odd(side * side);
  for (Index i = 0; i < length; i += 2) {
    ++even[first[i] + side * second[i]];
    ++odd[first[i + 1] + side * second[i + 1]];
  }
  for (Index b = 0; b < n_labels; ++b) {
    for (Index a = 0; a < n_labels; ++a) {
      counts[a + n_labels * b] += even[a + side * b] + odd[a + side * b];
    }
  }
}

}  // namespace

std::vector<double> count_pairs(const Field& field, Runtime& runtime) {
  const Lattice& lattice = field.lattice;
  const Index slice = Index{field.n_labels} * field.n_labels;

  // A ghost may end a pair but not start one, or the pair would count twice.
  LargeVector<Label> without_ghosts;
  if (!field.ghosts.empty()) without_ghosts = field.labels;
  for (const Ghost& ghost : field.ghosts) without_ghosts[ghost.site] = field.outside;
  const Label* first = field.ghosts.empty() ? field.labels.data() : without_ghosts.data();

  std::vector<Link> links = lattice.links();
  for (const int position : lattice.loops()) links.push_back({position, 0});
  const bool few_labels = slice <= 2 * Index{kernels().vector_bytes};
  const auto count = few_labels ? kernels().count_pairs : tally_pairs;
  const double cost = (few_labels ? 0.01 * double(slice) : 1) * double(links.size() + 1);
  const Pieces pieces(lattice.end_site() - lattice.first_site(), cost,
                      std::max<Index>(32768, 4 * slice));
  const auto count_piece = [&](const Index begin, const Index end, double* counts) {
    const Index site = lattice.first_site() + begin;
    for (const Link& link : links) {
      count(first + site, &field.labels[site + link.offset], end - begin, field.n_labels,
            counts + link.position * slice);
    }
  };
  return runtime.sum_pieces(pieces, slice * lattice.n_positions(), count_piece);
}

}  // namespace mrf2d
