#include "hidden/labeller.h"

#include <cmath>
#include <stdexcept>

#include "hidden/pair_sums.h"

namespace mrf2d {

// Each labeller's file defines its maker.
MakeLabeller make_icm, make_mean_field, make_cut, make_mcmc;

std::vector<LabellerEntry> labellers() {
  return {
      {"icm", make_icm, false, false, 0},
      {"meanfield", make_mean_field, true, false, 0},
      {"cut", make_cut, false, false, 4},
      {"mcmc", make_mcmc, true, true, 0},
  };
}

std::unique_ptr<Labeller> make_labeller(const std::string& name, HiddenField& hidden,
                                        Emission& emission, const Effort& effort) {
  for (const LabellerEntry& entry : labellers()) {
    if (entry.name == name) return entry.make(hidden, emission, effort);
  }
  throw std::invalid_argument("There is no labeller " + name + ".");
}

void Labeller::start(const bool has_labels) {
  if (has_labels) return;
  hidden_.sweep(emission_, [&](Batch& batch, const Site* sites, const Index size) {
    return hidden_.assign_best(batch, sites, size);
  });
}

Moments Labeller::moments() {
  if (emission_.n_moments() == 0) return {};
  const HiddenField::Visit add = [&](Batch& batch, const Site* sites, const Index size) {
    weigh(batch, sites, size);
    batch.add_moments();
    return 0.0;
  };
  return hidden_.sweep(emission_, add).moments;
}

void Labeller::finish(double* probabilities) {
  step();
  if (probabilities == nullptr) return;
  hidden_.sweep(emission_, [&](Batch& batch, const Site* sites, const Index size) {
    weigh(batch, sites, size);
    hidden_.write_rows(batch, sites, size, probabilities);
    return 0.0;
  });
}

double Labeller::agreement() const {
  const PairSums sums = sum_pairs(hidden_.field(), hidden_.law(), hidden_.runtime());
  return sums.all > 0 ? sums.equal / sums.all : 0;
}

double Labeller::log_pseudo_likelihood(bool /*held_out*/) {
  const HiddenField::Visit add = [&](Batch& batch, const Site* sites, const Index size) {
    const int n_classes = batch.n_classes();
    std::vector<double> prior(n_classes * batch_size);
    add_potentials(sites, size, prior.data());
    add_multiple(batch.row(0), 1, prior.data(), n_classes * batch_size);
    batch.normalise();
    for (int k = 0; k < n_classes; ++k) {
      const double term = emission_.site_term(k);
      for (Index i = 0; i < batch_size; ++i) prior[k * batch_size + i] += term;
    }
    std::array<double, batch_size> top{};
    std::array<double, batch_size> total{};
    kernels().normalise(prior.data(), n_classes, top.data(), total.data());
    // Totals lie between 1 and 255, so one logarithm serves the batch.
    double sum = 0;
    double product = 1;
    for (Index i = 0; i < size; ++i) {
      sum += batch.top(i) - top[i];
      product *= batch.total(i) / total[i];
    }
    return sum + std::log(product);
  };
  return hidden_.sweep(emission_, add).total;
}

}  // namespace mrf2d
