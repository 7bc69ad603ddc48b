#include "chain.h"

#include <cmath>
#include <numeric>
#include <utility>

namespace mrf2d {

Method choose_method(const Method wanted, const Conditional& law) {
  if (wanted == Method::gibbs || wanted == Method::blocks) return wanted;
  const std::optional<std::vector<double>> strengths = attractions(law);
  if (!strengths) return Method::blocks;
  if (wanted == Method::cluster) return wanted;
  // Clusters repay their cost from a little below the square lattice's critical point onwards.
  const double critical = 2 * std::log1p(std::sqrt(law.n_labels()));
  const double total = std::accumulate(strengths->begin(), strengths->end(), 0.0);
  return total > 0.9 * critical && !law.varies_by_pixel() ? Method::cluster : Method::blocks;
}

Chain::Chain(Field field, const Method method, const std::uint64_t seed, Runtime& runtime)
    : field_(std::move(field)), method_(method), random_(seed), runtime_(runtime) {}

void Chain::set_potentials(const Potentials& potentials) {
  const Conditional& law = law_.emplace(field_.lattice, field_.n_labels, potentials);
  runtime_.spend(10.0 * law.n_neighbours() * law.n_labels() * law.n_labels());
  constexpr std::array makers{make_gibbs_sampler, make_block_sampler, make_cluster_sampler};
  const auto method = static_cast<std::size_t>(choose_method(method_, law));
  if (!samplers_[method]) samplers_[method] = makers[method](field_, runtime_);
  current_ = samplers_[method].get();
  current_->set_law(law);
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

void Chain::run(const Index cycles, const bool count_steps) {
  if (cycles == 0) return;
  if (up_to_date_ != current_) current_->read_field();
  for (Index cycle = 0; cycle < cycles; ++cycle) {
    current_->cycle(random_);
    if (count_steps) runtime_.finish_step();
    runtime_.spend(100);
  }
  current_->write_field();
  up_to_date_ = current_;
}

}  // namespace mrf2d
