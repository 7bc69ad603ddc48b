#include "samplers/chain.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "model/potts.h"

namespace mrf2d {

namespace {

// The labels that compete for the field: those whose own potential is near the largest, if there
// are several. Rare labels beside them hardly move the critical point.
int competing_labels(const Conditional& law) {
  constexpr double lead = 0.1;
  Weights logs{};
  law.own_log_weights(0, logs.data());
  const auto count = std::count_if(logs.begin(), logs.begin() + law.n_labels(),
                                   [](const double value) { return value > -lead; });
  return count > 1 ? int(count) : law.n_labels();
}

// Clusters repay their cost from a little below the square lattice's critical point onwards.
bool clusters_repay(const Conditional& law) {
  if (law.has_pixel_terms()) return false;
  const std::optional<std::vector<double>> strengths = attractions(law);
  double total = 0;
  for (int link = 0; strengths && link < law.n_neighbours() / 2; ++link) {
    total += unfused((*strengths)[link] * law.weight_summary(link).mean);
  }
  return total > 0.9 * 2 * std::log1p(std::sqrt(competing_labels(law)));
}

// Block sweeps cost far less than clusters, and mix the small scales that clusters leave. These
// many cost about half as much as the clusters. Near the critical point they halve autocorrelation.
int sweeps_per_cluster(const Conditional& law) {
  return law.is_weighted() ? 1 : std::max(1, 10 / law.n_labels());
}

}  // namespace

Chain::Chain(Field field, const Method method, const std::uint64_t seed, Runtime& runtime)
    : field_(std::move(field)), method_(method), random_(seed), runtime_(runtime) {}

void Chain::set_potentials(const Potentials& potentials) {
  if (law_) {
    law_->set_potentials(potentials);
  } else {
    law_.emplace(field_.lattice, field_.n_labels, potentials);
  }
  if (law_->is_weighted()) runtime_.spend(double(field_.lattice.n_sites()) * law_->n_neighbours());
  choose_samplers();
}

void Chain::set_theta(const double* theta) {
  law_.value().set_theta(theta);
  choose_samplers();
}

void Chain::choose_samplers() {
  const Conditional& law = *law_;
  runtime_.spend(10.0 * law.n_neighbours() * law.n_labels() * law.n_labels());
  in_use_.clear();
  // Clusters alone are slow to grow patches out of noise, above all with many labels.
  if (method_ == Method::fastest &&
      (prefers_clusters_ ? attractions(law).has_value() : clusters_repay(law))) {
    use(Method::cluster);
    use(Method::fastest);
    Sampler* blocks = in_use_.back();
    in_use_.resize(1 + sweeps_per_cluster(law), blocks);
    return;
  }
  // A fit may stray to potentials that its sampler cannot serve. Blocks stand in there.
  const auto serves = kind_of(method_).serves;
  use(serves == nullptr || serves(law) ? method_ : Method::blocks);
}

void Chain::use(const Method method) {
  std::unique_ptr<Sampler>& sampler = samplers_[static_cast<std::size_t>(method)];
  if (!sampler) sampler = kind_of(method).make(field_, runtime_);
  sampler->keep_tally(tally_);
  sampler->set_law(*law_);
  in_use_.push_back(sampler.get());
}

void Chain::randomise() {
  const std::uint64_t seed = random_.next();
  const Lattice& lattice = field_.lattice;
  runtime_.for_pieces(Pieces(lattice.n_pixels(), 1), [&](const Index begin, const Index end) {
    Random random(stream_seed(seed, begin));
    Label* labels = field_.labels.data();
    const Label outside = field_.outside;
    lattice.for_pixels(begin, end, [&random, labels, outside](Index, const Index site) {
      if (labels[site] != outside) labels[site] = static_cast<Label>(random.below(outside));
    });
  });
  field_.refresh_ghosts();
  up_to_date_ = nullptr;
}

void Chain::randomise_free() {
  if (field_.fixed.empty()) return randomise();
  const std::vector<Label> before(field_.labels.begin(), field_.labels.end());
  randomise();
  for (std::size_t site = 0; site < before.size(); ++site) {
    if (field_.fixed[site] != 0) field_.labels[site] = before[site];
  }
  field_.refresh_ghosts();
}

void Chain::run(const Index cycles, const bool count_steps) {
  for (Index cycle = 0; cycle < cycles; ++cycle) {
    for (Sampler* sampler : in_use_) {
      if (up_to_date_ != sampler) {
        update_field();
        sampler->take_labels();
      }
      sampler->cycle(random_);
      up_to_date_ = ahead_of_field_ = sampler;
    }
    if (count_steps) runtime_.finish_step();
    runtime_.spend(100);
  }
  if (tally_ == nullptr) update_field();
}

void Chain::update_field() {
  if (ahead_of_field_ != nullptr) std::exchange(ahead_of_field_, nullptr)->return_labels();
}

}  // namespace mrf2d
