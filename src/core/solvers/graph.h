// The free pixels and their edges, listed for methods that go over them many times.
#ifndef MRF2D_CORE_GRAPH_H
#define MRF2D_CORE_GRAPH_H

#include <cstdint>
#include <vector>

#include "model/free_pixels.h"

namespace mrf2d {

// An edge, seen from one of its nodes.
struct Arc {
  std::int32_t to;
  std::int32_t back;  // the same edge, seen from there
};

// Nodes come colour by colour, and no two of a colour are neighbours.
struct Graph {
  Graph(const FreePixels& law, Runtime& runtime);

  Index n_nodes() const { return Index(pixels.size()); }
  Index n_arcs() const { return Index(arcs.size()); }
  const double* own(const Index node) const { return &energies[node * n_labels]; }

  // The potential of an arc's own label and the other, with its weight.
  double potential(const Index arc, const int own, const int other) const {
    if (is_potts) return own == other ? factors[arc] : 0;
    return unfused(factors[arc] * law.potential(neighbours[arc], own, other));
  }

  const FreePixels& law;
  int n_labels;
  // Whether each edge just adds its factor if its labels are equal. Edges of two labels can be put
  // so by moving the rest to their nodes.
  bool is_potts;
  std::vector<Index> colour_ends;
  std::vector<std::int32_t> pixels;
  LargeVector<std::int32_t> first_arcs;  // by node, and one more
  LargeVector<double> energies;          // [node][label]; a node's largest is 0
  LargeVector<Arc> arcs;
  LargeVector<std::int16_t> neighbours;  // by arc: its `d`
  LargeVector<double> factors;           // by arc: its weight, times its strength if `is_potts`
  double spread = 0;                     // the most by which its edges can move a node's log-odds
};

}  // namespace mrf2d

#endif
