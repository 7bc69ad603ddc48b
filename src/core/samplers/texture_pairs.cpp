#include "samplers/texture_pairs.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "kernels/counts.h"

namespace mrf2d {
namespace {

Field grouped(const Field& field, const std::vector<int>& groups) {
  Field result(field.lattice, 1 + *std::max_element(groups.begin(), groups.end()));
  for (std::size_t site = 0; site < field.labels.size(); ++site) {
    const Label label = field.labels[site];
    if (label != field.outside) result.labels[site] = static_cast<Label>(groups[label]);
  }
  return result;
}

}  // namespace

PairPatterns::PairPatterns(const PairSearch& search, const Field& data, const Field& draw,
                           const double least, const CountLogs& logs, Runtime& runtime)
    : search_(search),
      logs_(logs),
      least_(least),
      draw_(grouped(draw, search.groups)),
      wanted_(count_pairs(grouped(data, search.groups), runtime)) {}

std::vector<double> PairPatterns::table_at(const std::vector<double>& counts,
                                           const int position) const {
  const int n = draw_.n_labels;
  std::vector<double> table(cell(n, n) + 1);
  for (int second = 0; second < n; ++second) {
    std::copy_n(&counts[(Index{position} * n + second) * n], n, &table[cell(0, second)]);
  }
  return table;
}

std::vector<double> PairPatterns::gaps(const std::vector<double>& found) const {
  const Index size = Index{draw_.n_labels} * draw_.n_labels;
  std::vector<double> gaps(draw_.lattice.n_positions());
  for (Index position = 0; position < Index(gaps.size()); ++position) {
    const double* ours = &found[position * size];
    const double* theirs = &wanted_[position * size];
    const double our_total = std::accumulate(ours, ours + size, 0.0);
    const double their_total = std::accumulate(theirs, theirs + size, 0.0);
    if (our_total == 0 || their_total < least_) continue;
    for (Index i = 0; i < size; ++i) {
      gaps[position] += std::abs(ours[i] / our_total - theirs[i] / their_total);
    }
    gaps[position] /= 2;
  }
  return gaps;
}

void PairPatterns::add_positions(const int n, Runtime& runtime) {
  const std::vector<double> found = count_pairs(draw_, runtime);
  std::vector<double> open = gaps(found);
  for (const Steered& pairs : steered_) open[pairs.position] = 0;
  for (int added = 0; added < n && !open.empty(); ++added) {
    const int position = int(std::max_element(open.begin(), open.end()) - open.begin());
    if (open[position] <= search_.close_enough) return;
    open[position] = 0;
    PatternHistogram histogram(table_at(wanted_, position), table_at(found, position),
                               search_.weight, logs_);
    for (int group = 0; group < draw_.n_labels; ++group) {
      histogram.make_free(cell(group, draw_.outside));
      histogram.make_free(cell(draw_.outside, group));
    }
    steered_.push_back({position, draw_.lattice.links()[position].offset, std::move(histogram)});
  }
}

std::vector<int> PairPatterns::positions() const {
  std::vector<int> positions(steered_.size());
  std::transform(steered_.begin(), steered_.end(), positions.begin(),
                 [](const Steered& pairs) { return pairs.position; });
  return positions;
}

double PairPatterns::widest_gap(Runtime& runtime) const {
  const std::vector<double> all = gaps(count_pairs(draw_, runtime));
  return all.empty() ? 0 : *std::max_element(all.begin(), all.end());
}

void PairPatterns::change(const Index site, const Label label) {
  Label* here = &draw_.labels[site];
  const int from = *here;
  const int to = search_.groups[label];
  if (from == to) return;
  for (Steered& pairs : steered_) {
    const int ahead = here[pairs.offset];
    const int behind = here[-pairs.offset];
    if (ahead != draw_.outside) pairs.histogram.move(cell(from, ahead), cell(to, ahead));
    if (behind != draw_.outside) pairs.histogram.move(cell(behind, from), cell(behind, to));
  }
  *here = static_cast<Label>(to);
}

}  // namespace mrf2d
