#include "samplers/texture.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "runtime/random.h"

namespace mrf2d {
namespace {

// Sites are visited in runs of this many: longer ones suit the cache, and shorter ones spread each
// correction more evenly over the field.
constexpr Index run_length = 256;
// No 32 random bits accept a change that costs more.
constexpr double hopeless_cost = 23;

template <class Item>
void shuffle(Item* items, const Index n, Random& random) {
  for (Index i = n; i > 1; --i) std::swap(items[i - 1], items[random.below(std::uint32_t(i))]);
}

// The label that a site is offered. Copying a neighbour moves outlines, and costs nothing inside a
// patch. A label that lies beside the neighbour's in the data starts new patches and shades.
class Proposals {
 public:
  Proposals(const Field& data, const TexturePlan& plan, Runtime& runtime)
      : plan_(plan), beside_(Index{2} * plan.n_nearest * data.n_labels) {
    const Lattice& lattice = data.lattice;
    runtime.for_stretches(lattice.n_pixels(), 10, [&](const Index begin, const Index end) {
      lattice.for_pixels(begin, end, [&](Index, const Index site) {
        const Label label = data.labels[site];
        if (label == data.outside) return;
        anywhere_.push_back(label);
        for (Index side = 0; side < Index{2} * plan.n_nearest; ++side) {
          const Label neighbour = data.labels[site + lattice.offsets()[side]];
          if (neighbour != data.outside) beside_[side * data.n_labels + neighbour].push_back(label);
        }
      });
    });
  }

  Label at(const Field& draw, const Index site, Random& random) const {
    const double kind = unit_interval(random.bits());
    if (plan_.n_nearest == 0 || kind < plan_.fresh_share) return any_of(anywhere_, random);
    const Index side = random.below(2 * plan_.n_nearest);
    const Label neighbour = draw.labels[site + draw.lattice.offsets()[side]];
    if (neighbour == draw.outside || kind > 1 - plan_.copied_share) return neighbour;
    const std::vector<Label>& seen = beside_[side * draw.n_labels + neighbour];
    return seen.empty() ? neighbour : any_of(seen, random);
  }

 private:
  static Label any_of(const std::vector<Label>& labels, Random& random) {
    return labels[random.below(std::uint32_t(labels.size()))];
  }

  const TexturePlan& plan_;
  std::vector<Label> anywhere_;
  std::vector<std::vector<Label>> beside_;  // by the neighbour's side and label
};

class Annealer {
 public:
  Annealer(const Field& data, Field& draw, const TexturePlan& plan, Runtime& runtime)
      : draw_(draw),
        plan_(plan),
        runtime_(runtime),
        random_(plan.seed),
        proposals_(data, plan, runtime),
        logs_(draw.lattice.n_pixels(), plan.prior_count),
        pairs_(plan.pairs, data, draw, plan.least_count, logs_, runtime) {
    for (const Window& window : plan.windows) {
      auto patterns = WindowPatterns::make(window, data, draw, plan.least_count, logs_, runtime);
      if (patterns) windows_.push_back(std::move(*patterns));
    }
    draw.lattice.for_pixels(0, draw.lattice.n_pixels(), [&](Index, const Index site) {
      if (draw.is_free(site)) sites_.push_back(static_cast<Site>(site));
    });
    for (Index first = 0; first < Index(sites_.size()); first += run_length) runs_.push_back(first);
  }

  TextureMatch run() {
    for (std::size_t step = 0; step < plan_.gains.size(); ++step) {
      if (plan_.additions[step] > 0) pairs_.add_positions(plan_.additions[step], runtime_);
      sweep(plan_.gains[step]);
      runtime_.finish_step();
    }
    return {pairs_.positions(), pairs_.widest_gap(runtime_)};
  }

 private:
  void sweep(const double gain) {
    Index lookups = 2 * pairs_.n_positions();
    for (const WindowPatterns& window : windows_) lookups += window.n_pixels();
    shuffle(runs_.data(), Index(runs_.size()), random_);
    for (const Index first : runs_) {
      const Index length = std::min(run_length, Index(sites_.size()) - first);
      shuffle(&sites_[first], length, random_);
      for (Index i = first; i < first + length; ++i) visit(sites_[i], gain);
      runtime_.spend(double(length * (10 + lookups)));
    }
  }

  void visit(const Index site, const double gain) {
    const Label from = draw_.labels[site];
    const Label to = proposals_.at(draw_, site, random_);
    if (to == from || to == draw_.outside) return;
    float change = pairs_.cost_of_change(site, to);
    for (const WindowPatterns& window : windows_) change += window.cost_of_change(site, from, to);
    const double cost = gain * change;
    if (cost > hopeless_cost) return;
    if (cost > 0 && unit_interval(random_.bits()) > std::exp(-cost)) return;
    pairs_.change(site, to);
    for (WindowPatterns& window : windows_) window.change(site, from, to);
    draw_.labels[site] = to;
  }

  Field& draw_;
  const TexturePlan& plan_;
  Runtime& runtime_;
  Random random_;
  Proposals proposals_;
  CountLogs logs_;
  PairPatterns pairs_;
  std::vector<WindowPatterns> windows_;
  std::vector<Site> sites_;
  std::vector<Index> runs_;
};

}  // namespace

TextureMatch match_texture(const Field& data, Field& draw, const TexturePlan& plan,
                           Runtime& runtime) {
  return Annealer(data, draw, plan, runtime).run();
}

}  // namespace mrf2d
