// The pairs of labels in a draw, at those positions where they strayed furthest from the data's.
#ifndef MRF2D_CORE_TEXTURE_PAIRS_H
#define MRF2D_CORE_TEXTURE_PAIRS_H

#include <vector>

#include "lattice/field.h"
#include "samplers/texture_histogram.h"

namespace mrf2d {

struct PairSearch {
  std::vector<int> groups;  // by label: pairs tell only these apart
  double weight;
  double close_enough;  // a gap below this adds no position
};

class PairPatterns {
 public:
  // A position is a candidate if it pairs pixels of the data in at least `least` places.
  PairPatterns(const PairSearch& search, const Field& data, const Field& draw, double least,
               const CountLogs& logs, Runtime& runtime);

  // Starts to steer the pairs at up to `n` more positions, those with the widest gaps.
  void add_positions(int n, Runtime& runtime);

  std::vector<int> positions() const;
  Index n_positions() const { return Index(steered_.size()); }

  // The total variation between the shares of pairs in the draw and the data, at its worst.
  double widest_gap(Runtime& runtime) const;

  float cost_of_change(const Index site, const Label label) const {
    const Label* here = &draw_.labels[site];
    const int from = *here;
    const int to = search_.groups[label];
    float cost = 0;
    if (from == to) return cost;
    for (const Steered& pairs : steered_) {
      const int ahead = here[pairs.offset];
      const int behind = here[-pairs.offset];
      cost += pairs.histogram.cost_of_move(cell(from, ahead), cell(to, ahead)) +
              pairs.histogram.cost_of_move(cell(behind, from), cell(behind, to));
    }
    return cost;
  }

  void change(Index site, Label label);

 private:
  struct Steered {
    int position{};
    Index offset{};
    PatternHistogram histogram;
  };

  // "Outside" has cells too, which cost nothing.
  int cell(const int first, const int second) const {
    return first + (draw_.n_labels + 1) * second;
  }
  std::vector<double> table_at(const std::vector<double>& counts, int position) const;
  std::vector<double> gaps(const std::vector<double>& found) const;

  const PairSearch& search_;
  const CountLogs& logs_;
  double least_;
  Field draw_;  // in groups
  std::vector<double> wanted_;
  std::vector<Steered> steered_;
};

}  // namespace mrf2d

#endif
