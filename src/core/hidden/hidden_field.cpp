#include "hidden/hidden_field.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace mrf2d {
namespace {

std::vector<double> without_first(const std::vector<double>& sums) {
  return {sums.begin() + 1, sums.end()};
}

constexpr int n_folds = 5;

bool is_in_fold(const Site site, const int fold) { return int(scramble(site) % n_folds) == fold; }

}  // namespace

HiddenField::HiddenField(Field field, const Image& image, const bool mean_field, Runtime& runtime)
    : field_(std::move(field)), runtime_(runtime), data_(field_, image, runtime) {
  if (mean_field) mean_field_.emplace(field_);
}

void HiddenField::set_potentials(const double* theta) {
  law_.emplace(field_.lattice, field_.n_labels, Potentials{theta});
  if (mean_field_) mean_field_->set_law(*law_);
}

std::vector<double> HiddenField::sweep(const Mixture& mixture, const Visit& visit) {
  const Index n_moments = Batch::n_moments(data_) * mixture.n_classes;
  const double cost = law_->cost() + 0.1 * double(n_moments);
  std::vector<double> total(1 + n_moments);
  for (std::size_t colour = 0; colour + 1 < data_.colour_starts.size(); ++colour) {
    const Index start = data_.colour_starts[colour];
    const auto sweep_piece = [&](const Index begin, const Index end, double* sums) {
      Batch batch(data_, mixture);
      for (Index first = start + begin; first < start + end; first += batch_size) {
        const Index size = std::min(batch_size, start + end - first);
        batch.load(first, size);
        sums[0] += visit(batch, &data_.sites[first], size);
      }
      batch.write_moments(sums + 1);
    };
    const Pieces pieces(data_.colour_starts[colour + 1] - start, cost, 512);
    const std::vector<double> sums = runtime_.sum_pieces(pieces, 1 + n_moments, sweep_piece);
    for (std::size_t i = 0; i < total.size(); ++i) total[i] += sums[i];
  }
  return total;
}

void HiddenField::add_potentials(const Site* sites, const Index size, double* rows) const {
  if (mean_field_) return mean_field_->add_potentials(sites, size, rows);
  const Index* offsets = field_.lattice.offsets().data();
  with_label_count(field_.n_labels, [&](auto k) {
    for (Index i = 0; i < size; ++i) {
      law_->add_log_weights<decltype(k)::value>(&field_.labels[sites[i]], offsets, rows + i,
                                                batch_size);
    }
  });
}

// Returns the number of labels that changed.
double HiddenField::assign_best(const Batch& batch, const Site* sites, const Index size) {
  Index changed = 0;
  for (Index i = 0; i < size; ++i) {
    const Label best = batch.best_class(i);
    changed += Index(std::exchange(field_.labels[sites[i]], best) != best);
  }
  return double(changed);
}

void HiddenField::start(const Mixture& mixture) {
  sweep(mixture, [&](Batch& batch, const Site* sites, const Index size) {
    assign_best(batch, sites, size);
    if (!mean_field_) return 0.0;
    batch.normalise();
    return mean_field_->update(sites, size, batch.row(0));
  });
}

std::vector<double> HiddenField::independent_moments(const Mixture& mixture) {
  return without_first(sweep(mixture, [](Batch& batch, const Site*, Index) {
    batch.normalise();
    batch.add_moments();
    return 0.0;
  }));
}

std::vector<double> HiddenField::expect(const Mixture& mixture, const Index sweeps) {
  const Visit take_modes = [&](Batch& batch, const Site* sites, const Index size) {
    add_potentials(sites, size, batch.row(0));
    return assign_best(batch, sites, size);
  };
  const Visit weigh = [&](Batch& batch, const Site* sites, const Index size) {
    add_potentials(sites, size, batch.row(0));
    batch.normalise();
    batch.add_moments();
    return mean_field_ ? mean_field_->update(sites, size, batch.row(0)) : 0;
  };

  if (!mean_field_) {
    for (Index done = 0; done < sweeps && sweep(mixture, take_modes)[0] > 0;) ++done;
    return without_first(sweep(mixture, weigh));
  }
  // Small movements are not worth a pass of their own: the next iteration brings one.
  for (Index done = 1;; ++done) {
    const std::vector<double> sums = sweep(mixture, weigh);
    movement_ = sums[0] / double(data_.sites.size());
    if (done >= sweeps || movement_ < 1e-2) return without_first(sums);
  }
}

double HiddenField::log_pseudo_likelihood(const Mixture& mixture, const int fold) {
  return sweep(mixture, [&](Batch& batch, const Site* sites, const Index size) {
    const int n_classes = mixture.n_classes;
    std::vector<double> prior(n_classes * batch_size);
    add_potentials(sites, size, prior.data());
    add_multiple(batch.row(0), 1, prior.data(), n_classes * batch_size);
    batch.normalise();
    std::array<double, batch_size> top{};
    std::array<double, batch_size> total{};
    kernels().normalise(prior.data(), n_classes, top.data(), total.data());
    double sum = 0;
    for (Index i = 0; i < size; ++i) {
      if (fold >= 0 && !is_in_fold(sites[i], fold)) continue;
      sum += batch.log_total(i) - top[i] - std::log(total[i]);
    }
    return sum;
  })[0];
}

double HiddenField::cross_validate(const Mixture& mixture) {
  constexpr int n_passes = 4;
  double sum = 0;
  for (int fold = 0; fold < n_folds; ++fold) {
    for (int pass = 0; pass < n_passes; ++pass) {
      sweep(mixture, [&](Batch& batch, const Site* sites, const Index size) {
        if (pass > 0) add_potentials(sites, size, batch.row(0));
        batch.normalise();
        for (Index i = 0; i < size; ++i) {
          const double seen = is_in_fold(sites[i], fold) ? 0 : 1;
          for (int k = 0; k < mixture.n_classes; ++k) batch.row(k)[i] *= seen;
        }
        return mean_field_->update(sites, size, batch.row(0));
      });
    }
    sum += log_pseudo_likelihood(mixture, fold);
  }
  return sum;
}

void HiddenField::write_probabilities(const Mixture& mixture, double* out) {
  const Index n_pixels = field_.lattice.n_pixels();
  sweep(mixture, [&](Batch& batch, const Site* sites, const Index size) {
    add_potentials(sites, size, batch.row(0));
    batch.normalise();
    if (mean_field_) assign_best(batch, sites, size);
    for (Index i = 0; i < size; ++i) {
      double* to = out + field_.lattice.pixel_of(sites[i]);
      for (int k = 0; k < mixture.n_classes; ++k) to[k * n_pixels] = batch.row(k)[i];
    }
    return 0.0;
  });
}

}  // namespace mrf2d
