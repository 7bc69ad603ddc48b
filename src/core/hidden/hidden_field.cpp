#include "hidden/hidden_field.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace mrf2d {

HiddenField::HiddenField(Field field, const Potentials& potentials, Runtime& runtime)
    : field_(std::move(field)),
      runtime_(runtime),
      potentials_(potentials),
      law_(field_.lattice, field_.n_labels, potentials),
      n_colours_(field_.lattice.n_colours()),
      colour_starts_(n_colours_ + 1) {
  for_colours(1, [&](Index, Site, const Index colour) { ++colour_starts_[colour + 1]; });
  std::partial_sum(colour_starts_.begin(), colour_starts_.end(), colour_starts_.begin());
  sites_.resize(colour_starts_.back());
  std::vector<Index> next = colour_starts_;
  for_colours(1, [&](Index, const Site site, Index colour) { sites_[next[colour]++] = site; });
}

std::vector<double> HiddenField::scaled_theta(const double strength) const {
  const Index n_cells = Index{field_.n_labels} * field_.n_labels * field_.lattice.n_positions();
  std::vector<double> theta(potentials_.theta, potentials_.theta + n_cells);
  for (double& potential : theta) potential *= strength;
  return theta;
}

void HiddenField::add_potentials(const Site* sites, const Index size, double* rows) const {
  const Index* offsets = field_.lattice.offsets().data();
  with_label_count(field_.n_labels, [&](auto count) {
    constexpr int K = decltype(count)::value;
    const int n_labels = K == 0 ? field_.n_labels : K;
    const double strength = strength_;
    Weights logs;  // NOLINT(*-member-init): written before it is read
    for (Index i = 0; i < size; ++i) {
      const Label* at = &field_.labels[sites[i]];
      if (law_.is_weighted()) {
        law_.log_weights(at, offsets, sites[i], logs.data());
      } else {
        std::fill_n(logs.begin(), n_labels, 0);
        law_.add_log_weights<K>(at, offsets, logs.data(), 1);
      }
#pragma GCC unroll 4
      for (Index k = 0; k < n_labels; ++k) rows[k * batch_size + i] += unfused(strength * logs[k]);
    }
  });
}

double HiddenField::assign_best(const Batch& batch, const Site* sites, const Index size) {
  Index changed = 0;
  for (Index i = 0; i < size; ++i) {
    const Label best = batch.best_class(i);
    changed += Index(std::exchange(field_.labels[sites[i]], best) != best);
  }
  return double(changed);
}

void HiddenField::hold_fixed(Batch& batch, const Site* sites, const Index size) const {
  constexpr double impossible = -1e300;  // past any sum of potentials
  for (Index i = 0; i < size; ++i) {
    if (field_.fixed[sites[i]] == 0) continue;
    for (int k = 0; k < field_.n_labels; ++k) {
      if (k != field_.labels[sites[i]]) batch.row(k)[i] = impossible;
    }
  }
}

HiddenField::Sums HiddenField::sweep(Emission& emission, const Visit& visit) {
  const Index n_moments = emission.n_moments();
  const double cost = law_.cost() + 0.1 * double(n_moments);
  Sums all{0, Moments(n_moments)};
  for (Index colour = 0; colour < n_colours_; ++colour) {
    const Index start = colour_starts_[colour];
    const auto sweep_piece = [&](const Index begin, const Index end, double* sums) {
      const std::unique_ptr<Batch> batch = emission.make_batch();
      for (Index first = start + begin; first < start + end; first += batch_size) {
        const Index size = std::min(batch_size, start + end - first);
        batch->load(first, size);
        if (!field_.fixed.empty()) hold_fixed(*batch, &sites_[first], size);
        sums[0] += visit(*batch, &sites_[first], size);
      }
      batch->write_moments(sums + 1);
    };
    const Pieces pieces(colour_starts_[colour + 1] - start, cost, 512);
    const std::vector<double> sums = runtime_.sum_pieces(pieces, 1 + n_moments, sweep_piece);
    all.total += sums[0];
    for (Index i = 0; i < n_moments; ++i) all.moments[i] += sums[i + 1];
  }
  return all;
}

void HiddenField::write_rows(Batch& batch, const Site* sites, const Index size, double* out) const {
  const Index n_pixels = field_.lattice.n_pixels();
  for (Index i = 0; i < size; ++i) {
    double* to = out + field_.lattice.pixel_of(sites[i]);
    for (int k = 0; k < field_.n_labels; ++k) to[k * n_pixels] = batch.row(k)[i];
  }
}

}  // namespace mrf2d
