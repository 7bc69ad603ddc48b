// The Swendsen-Wang sampler: bond equal neighbours at random, then relabel each cluster whole.
#include <algorithm>

#include "samplers/bonds.h"
#include "samplers/sampler.h"

namespace mrf2d {
namespace {

class Cluster final : public Sampler {
 public:
  Cluster(Field& field, Runtime& runtime)
      : field_(field), runtime_(runtime), bonds_(field, runtime) {}

  void set_law(const Conditional& law) override {
    law_ = &law;
    bonds_.set_law(law);
  }

  void cycle(Random& random) override {
    chosen_.resize(bonds_.draw(random));
    if (law_->treats_labels_alike()) {
      choose_uniformly(random);
    } else if (law_->has_pixel_terms()) {
      choose_by_sums(random);
    } else {
      choose_by_sizes(random);
    }
    if (!field_.fixed.empty()) keep_fixed();
    runtime_.for_pieces(Pieces(field_.lattice.n_sites(), 0.5),
                        [this](const Index begin, const Index end) { relabel(begin, end); });
  }

 private:
  // Calls visit(site, its cluster) on each pixel in the region.
  template <class Visit>
  void for_region(const double cost, Visit visit) {
    const Site* runs = bonds_.runs_by_site();
    const Site* clusters = bonds_.clusters_by_run();
    runtime_.for_stretches(field_.lattice.n_pixels(), cost, [&](Index begin, const Index end) {
      field_.lattice.for_pixels(begin, end, [&](Index, const Index site) {
        if (field_.labels[site] != field_.outside) visit(site, Index{clusters[runs[site]]});
      });
    });
  }

  void choose_uniformly(Random& shared_random) {
    runtime_.for_stretches(Index(chosen_.size()), 1, [&](const Index begin, const Index end) {
      Random random = shared_random;  // a local copy, which stores to the labels cannot touch
      const std::uint64_t n_labels = field_.n_labels;
      std::generate(chosen_.begin() + begin, chosen_.begin() + end,
                    [&] { return static_cast<Label>((random.bits() * n_labels) >> 32U); });
      shared_random = random;
    });
  }

  // A cluster draws by the summed potentials of its sites.
  void choose_by_sums(Random& random) {
    const int n_labels = field_.n_labels;
    std::vector<double> sums(chosen_.size() * n_labels);
    Weights logs{};
    for_region(5.0 * n_labels, [&](const Index site, const Index cluster) {
      law_->own_log_weights(site, logs.data());
      for (int k = 0; k < n_labels; ++k) sums[cluster * n_labels + k] += std::max(logs[k], lowest);
    });
    for (std::size_t cluster = 0; cluster < chosen_.size(); ++cluster) {
      double* weights = &sums[cluster * n_labels];
      const double total = exponentiate(weights, n_labels);
      chosen_[cluster] = pick(weights, n_labels, total, random.bits());
      runtime_.spend(5.0 * n_labels);
    }
  }

  // The same where all sites have one potential. Most clusters are small, and share their weights.
  void choose_by_sizes(Random& random) {
    constexpr Site shared_sizes = 32;
    const Index n_labels = field_.n_labels;
    std::vector<Site> sizes(chosen_.size());
    for_region(1, [&](Index, const Index cluster) { ++sizes[cluster]; });
    Weights logs{};
    law_->own_log_weights(0, logs.data());
    std::vector<double> rows((shared_sizes + 1) * n_labels);
    std::array<double, shared_sizes + 1> totals{};
    for (std::size_t cluster = 0; cluster < chosen_.size(); ++cluster) {
      const Site size = sizes[cluster];
      const Site row = std::min(size, shared_sizes);
      double* weights = &rows[row * n_labels];
      if (row == shared_sizes || totals[row] == 0) {
        for (Index k = 0; k < n_labels; ++k) weights[k] = unfused(size * std::max(logs[k], lowest));
        totals[row] = exponentiate(weights, field_.n_labels);
      }
      chosen_[cluster] = pick(weights, field_.n_labels, totals[row], random.bits());
      runtime_.spend(double(2 + n_labels));
    }
  }

  void keep_fixed() {
    for_region(0.5, [&](const Index site, const Index cluster) {
      if (field_.fixed[site] != 0) chosen_[cluster] = field_.labels[site];
    });
  }

  void relabel(const Index begin, const Index end) {
    // Local copies, which stores to the labels cannot touch.
    const Site* runs = bonds_.runs_by_site();
    const Site* clusters = bonds_.clusters_by_run();
    const Label* chosen = chosen_.data();
    Label* labels = field_.labels.data();
    const Label outside = field_.outside;
#pragma GCC unroll 4
    for (Index site = begin; site < end; ++site) {
      const Label label = chosen[clusters[runs[site]]];
      labels[site] = labels[site] == outside ? outside : label;
    }
  }

  // Keeps a sum of huge potentials finite.
  static constexpr double lowest = -1e298;

  Field& field_;
  Runtime& runtime_;
  const Conditional* law_ = nullptr;
  Bonds bonds_;
  std::vector<Label> chosen_;  // by cluster
};

}  // namespace

std::unique_ptr<Sampler> make_cluster_sampler(Field& field, Runtime& runtime) {
  return std::make_unique<Cluster>(field, runtime);
}

}  // namespace mrf2d
