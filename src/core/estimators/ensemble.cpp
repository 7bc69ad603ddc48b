#include "estimators/ensemble.h"

#include <utility>

namespace mrf2d {

Ensemble::Ensemble(std::vector<Observed> sample, Space space, const Method method,
                   const std::uint64_t seed, Runtime& runtime)
    : space_(std::move(space)), runtime_(runtime), laws_(sample.size()) {
  for (Observed& observed : sample) {
    const std::uint64_t own_seed = chains_.empty() ? seed : stream_seed(seed, chains_.size());
    chains_.emplace_back(std::move(observed.field), method, own_seed, runtime);
    terms_.push_back(std::move(observed.terms));
  }
}

void Ensemble::set_parameters(const double* parameters) {
  const std::vector<double> coefficients = space_.coefficients(parameters);
  for (Index i = 0; i < n_fields(); ++i) {
    terms_[i].fill(coefficients.data(), field(i).lattice, laws_[i]);
    chains_[i].set_potentials(laws_[i].potentials());
  }
}

void Ensemble::copy_labels(Labels& to) const {
  to.resize(chains_.size());
  for (Index i = 0; i < n_fields(); ++i) to[i] = field(i).labels;
}

void Ensemble::set_labels(const Labels& labels) {
  for (Index i = 0; i < n_fields(); ++i) chains_[i].set_labels(labels[i]);
}

void Ensemble::randomise() {
  for (Chain& chain : chains_) chain.randomise_free();
}

void Ensemble::run(const Index cycles, const bool count_steps) {
  for (Chain& chain : chains_) chain.run(cycles, count_steps && &chain == &chains_.back());
}

std::vector<double> Ensemble::statistics() const {
  std::vector<double> sums(space_.origin.size());
  for (Index i = 0; i < n_fields(); ++i) terms_[i].add_statistics(field(i), sums.data(), runtime_);
  return space_.select(sums);
}

}  // namespace mrf2d
