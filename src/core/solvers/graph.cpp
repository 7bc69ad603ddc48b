#include "solvers/graph.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>

namespace mrf2d {
namespace {

// Of two labels' potentials that are put in Potts form; more would round a node's energies away.
constexpr double most_potts_range = 1e4;

// A neighbour's potential, up to a constant: `strength` if the labels are equal, `lean` if the own
// label is 1, and the like for the other pixel.
struct PottsForm {
  double strength;
  double lean;
};

std::optional<PottsForm> potts_form(const FreePixels& law, const int d) {
  const auto at = [&](const int own, const int other) { return law.potential(d, own, other); };
  if (law.n_labels() == 2 && law.range(d) < most_potts_range) {
    return PottsForm{((at(0, 0) + at(1, 1)) - (at(0, 1) + at(1, 0))) / 2,
                     ((at(1, 0) + at(1, 1)) - (at(0, 0) + at(0, 1))) / 2};
  }
  const double unequal = at(0, law.n_labels() - 1);
  for (int a = 0; a < law.n_labels(); ++a) {
    for (int b = 0; b < law.n_labels(); ++b) {
      if (at(a, b) != (a == b ? at(0, 0) : unequal)) return std::nullopt;
    }
  }
  return PottsForm{at(0, 0) - unequal, 0};
}

// Gives each free pixel the least colour that no earlier neighbour has, and lists them by colour.
// Returns each pixel's node.
std::vector<std::int32_t> number_nodes(Graph& graph, Runtime& runtime) {
  const FreePixels& law = graph.law;
  std::vector<std::int32_t> colours(law.n_pixels(), -1);
  std::vector<Index> taken_at(law.n_neighbours() + 1, -1);
  std::vector<Index> counts(law.n_neighbours() + 1);
  Index n_arcs = 0;
  for (Index pixel = 0; pixel < law.n_pixels(); ++pixel) {
    runtime.spend(2 + 3.0 * law.n_neighbours());
    if (!law.is_free(pixel)) continue;
    law.for_edges(pixel, [&](const Edge& edge) {
      if (edge.other < pixel) taken_at[colours[edge.other]] = pixel;
      ++n_arcs;
    });
    std::int32_t colour = 0;
    while (taken_at[colour] == pixel) ++colour;
    colours[pixel] = colour;
    ++counts[colour];
  }
  graph.arcs.resize(n_arcs);
  counts.erase(std::find(counts.begin(), counts.end(), 0), counts.end());
  std::vector<Index> next{0};
  std::partial_sum(counts.begin(), counts.end(), std::back_inserter(next));
  graph.colour_ends.assign(next.begin() + 1, next.end());
  graph.pixels.resize(next.back());
  std::vector<std::int32_t>& nodes = colours;
  for (Index pixel = 0; pixel < law.n_pixels(); ++pixel) {
    if (colours[pixel] < 0) continue;
    nodes[pixel] = static_cast<std::int32_t>(next[colours[pixel]]++);
    graph.pixels[nodes[pixel]] = static_cast<std::int32_t>(pixel);
  }
  return colours;
}

}  // namespace

Graph::Graph(const FreePixels& law, Runtime& runtime) : law(law), n_labels(law.n_labels()) {
  std::vector<std::optional<PottsForm>> forms(law.n_neighbours());
  for (int d = 0; d < law.n_neighbours(); ++d) forms[d] = potts_form(law, d);
  is_potts = std::all_of(forms.begin(), forms.end(), [](auto form) { return form.has_value(); });

  const std::vector<std::int32_t> nodes = number_nodes(*this, runtime);
  first_arcs.resize(n_nodes() + 1);
  energies.resize(n_nodes() * n_labels);
  neighbours.resize(n_arcs());
  factors.resize(n_arcs());
  std::int32_t arc = 0;
  for (Index node = 0; node < n_nodes(); ++node) {
    double* own = &energies[node * n_labels];
    law.own_energies(pixels[node], own);
    double pull = 0;
    law.for_edges(pixels[node], [&](const Edge& edge) {
      const std::int32_t to = nodes[edge.other];
      arcs[arc].to = to;
      neighbours[arc] = static_cast<std::int16_t>(edge.d);
      factors[arc] = is_potts ? edge.weight * forms[edge.d]->strength : edge.weight;
      if (is_potts) own[1] += unfused(edge.weight * forms[edge.d]->lean);
      pull += std::abs(edge.weight) * law.range(edge.d);
      if (to < node) {
        std::int32_t back = first_arcs[to];
        while (neighbours[back] != (edge.d ^ 1)) ++back;
        arcs[arc].back = back;
        arcs[back].back = arc;
      }
      ++arc;
    });
    first_arcs[node + 1] = arc;
    spread = std::max(spread, pull);
    const double most = *std::max_element(own, own + n_labels);
    for (int k = 0; k < n_labels; ++k) own[k] -= most;
    runtime.spend((10.0 + n_labels + law.n_neighbours()) * (1 + law.n_neighbours()));
  }
}

}  // namespace mrf2d
