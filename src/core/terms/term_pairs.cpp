// Pair potentials that are the same everywhere, tied by a family's table.
#include <algorithm>

#include "kernels/counts.h"
#include "terms/term.h"

namespace mrf2d {
namespace {

class PairTerm final : public Term {
 public:
  explicit PairTerm(const TermSource& source)
      : family_(source.family), n_labels_(source.field.n_labels) {
    const Lattice& lattice = source.field.lattice;
    std::vector<std::vector<Gain>> lists;
    for (int d = 0; d < lattice.n_neighbours(); ++d) {
      const int position = lattice.links()[d / 2].position;
      for (int b = 0; b < n_labels_; ++b) {
        lists.push_back(shortest_gains([&](const int k) {
          return d % 2 == 0 ? parameter(k, b, position) : parameter(b, k, position);
        }));
        width_ = std::max(width_, Index(lists.back().size()));
      }
      lists.emplace_back();  // a neighbour outside
    }
    // Lists of one length, filled up with gains of nothing, spare a branch for each neighbour.
    for (std::vector<Gain>& list : lists) {
      list.resize(width_, Gain{0, 0, 0});
      by_neighbour_.insert(by_neighbour_.end(), list.begin(), list.end());
    }
    for (const int position : lattice.loops()) {
      const std::vector<Gain> own =
          shortest_gains([&](int k) { return parameter(k, k, position); });
      of_loops_.insert(of_loops_.end(), own.begin(), own.end());
    }
  }

  Index size() const override { return family_.n_parameters; }
  bool varies_by_pixel() const override { return false; }

  void fill(const double* coefficients, const Lattice& /*lattice*/, Law& law) const override {
    law.theta = family_.expand(coefficients);
  }

  void add_statistics(const Field& field, double* statistics, Runtime& runtime) const override {
    add_multiple(statistics, 1, family_.total(count_pairs(field, runtime).data()).data(), size());
  }

  Gain* gains(const Field& field, const Index site, Index /*pixel*/, Gain* out) const override {
    const Label* at = &field.labels[site];
    const Gain* lists = by_neighbour_.data();
    const Index width = width_;
    const Index per_neighbour = (n_labels_ + 1) * width;
    for (const Index offset : field.lattice.offsets()) {
      const Gain* list = lists + at[offset] * width;
      for (Index i = 0; i < width; ++i) *out++ = list[i];
      lists += per_neighbour;
    }
    for (const Gain& gain : of_loops_) *out++ = gain;
    return out;
  }

  Index most_gains() const override {
    return Index(by_neighbour_.size()) / (n_labels_ + 1) + Index(of_loops_.size());
  }

 private:
  // From 0, or -1 for none.
  int parameter(const Index a, const Index b, const int position) const {
    return family_.table[a + n_labels_ * (b + Index{n_labels_} * position)] - 1;
  }

  // If all labels but one share a parameter, as in a Potts model, that one loses it instead.
  template <class ParameterOf>
  std::vector<Gain> shortest_gains(ParameterOf parameter_of) const {
    std::vector<Gain> list;
    int without = 0;
    for (int k = 0; k < n_labels_; ++k) {
      if (parameter_of(k) < 0) without = k;
      if (parameter_of(k) >= 0) list.push_back({k, parameter_of(k), 1});
    }
    const auto is_shared = [&](const Gain& gain) {
      return gain.coefficient == list[0].coefficient;
    };
    if (int(list.size()) != n_labels_ - 1 || list.empty()) return list;
    if (!std::all_of(list.begin(), list.end(), is_shared)) return list;
    return {{without, list[0].coefficient, -1}};
  }

  Family family_;
  int n_labels_;
  Index width_ = 0;
  std::vector<Gain> by_neighbour_;  // [neighbour][its label][width_]
  std::vector<Gain> of_loops_;
};

}  // namespace

std::unique_ptr<Term> make_pair_term(const TermSource& source) {
  return std::make_unique<PairTerm>(source);
}

}  // namespace mrf2d
