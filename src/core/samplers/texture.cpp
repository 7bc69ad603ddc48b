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

class Annealer {
 public:
  Annealer(const Field& data, Field& draw, const TexturePlan& plan, Runtime& runtime)
      : draw_(draw),
        plan_(plan),
        runtime_(runtime),
        random_(plan.seed),
        logs_(draw.lattice.n_pixels(), plan.prior_count),
        pairs_(plan.pairs, data, draw, plan.least_count, logs_, runtime) {
    for (const Window& window : plan.windows) {
      auto patterns = WindowPatterns::make(window, data, draw, plan.least_count, logs_, runtime);
      if (patterns) windows_.push_back(std::move(*patterns));
    }
    std::copy_if(data.labels.begin(), data.labels.end(), std::back_inserter(data_labels_),
                 [&](const Label label) { return label != data.outside; });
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

  // Mostly a neighbour's label, which moves outlines and spends little on the inside of a patch.
  Label propose(const Index site) {
    if (plan_.n_nearest == 0 || unit_interval(random_.bits()) < plan_.fresh_share) {
      return data_labels_[random_.below(std::uint32_t(data_labels_.size()))];
    }
    return draw_.labels[site + draw_.lattice.offsets()[random_.below(2 * plan_.n_nearest)]];
  }

  void visit(const Index site, const double gain) {
    const Label from = draw_.labels[site];
    const Label to = propose(site);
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
  CountLogs logs_;
  PairPatterns pairs_;
  std::vector<WindowPatterns> windows_;
  std::vector<Label> data_labels_;
  std::vector<Site> sites_;
  std::vector<Index> runs_;
};

}  // namespace

TextureMatch match_texture(const Field& data, Field& draw, const TexturePlan& plan,
                           Runtime& runtime) {
  return Annealer(data, draw, plan, runtime).run();
}

}  // namespace mrf2d
