// The Swendsen-Wang sampler: bond equal neighbours at random, then relabel each cluster whole.
// Clusters are a union-find forest in which a parent always comes before its child.
#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <numeric>

#include "kernels/simd.h"
#include "model/potts.h"
#include "samplers/sampler.h"

namespace mrf2d {
namespace {

struct Bond {
  Index offset;        // back to the other site
  std::uint64_t open;  // random bits below this make the bond
  const float* apart;  // or, with weights, the chance of no bond: apart[site - lag]
  Index lag;
};

class Cluster final : public Sampler {
 public:
  Cluster(Field& field, Runtime& runtime)
      : field_(field), runtime_(runtime), parents_(field.lattice.n_sites()) {}

  void set_law(const Conditional& law) override {
    law_ = &law;
    bonds_.clear();
    const std::vector<double> strengths = attractions(law).value();
    if (law.is_weighted()) apart_.resize(strengths.size() * row_size());
    for (std::size_t l = 0; l < strengths.size(); ++l) {
      const Index ahead = field_.lattice.links()[l].offset;
      Bond& bond =
          bonds_.emplace_back(Bond{std::abs(ahead), 0, nullptr, std::max<Index>(ahead, 0)});
      if (law.is_weighted()) {
        bond.apart = weigh_bonds(int(l), strengths[l]);
      } else {
        bond.open = bits_below(-std::expm1(-strengths[l]));
      }
    }
    std::stable_sort(bonds_.begin(), bonds_.end(),
                     [](const Bond& a, const Bond& b) { return a.offset < b.offset; });
    uniform_ = field_.fixed.empty() && law.treats_labels_alike();
  }

  void cycle(Random& random) override {
    in_stretches(field_.lattice.n_sites(), [&](const Index begin, const Index end) {
      std::iota(&parents_[begin], &parents_[begin] + (end - begin), Site(begin));
    });
    field_.lattice.for_runs(0, field_.lattice.n_pixels(), [&](Index, Index site, Index length) {
      in_stretches(length, [&](const Index begin, const Index end) {
        if (law_->is_weighted()) return bond<true>(site + begin, site + end, random);
        bond<false>(site + begin, site + end, random);
      });
    });
    for (const Ghost& ghost : field_.ghosts) join(parents_.data(), ghost.site, ghost.source);
    if (uniform_) return relabel_uniformly(random);
    relabel_by_weight(random);
  }

 private:
  // Leaves room for a last whole vector.
  Index row_size() const { return field_.lattice.n_sites() + n_lanes; }

  const float* weigh_bonds(const int link, const double strength) {
    const double* weights = law_->link_weights(link);
    float* apart = &apart_[link * row_size()];
    runtime_.for_pieces(Pieces(field_.lattice.n_sites(), 1), [&](Index begin, const Index end) {
      for (Index site = begin; site < end; ++site) apart[site] = float(-strength * weights[site]);
      std::fill(apart + end, apart + (end + n_lanes - 1) / n_lanes * n_lanes, 0.0F);
      kernels().exponentiate(apart + begin, end - begin);
    });
    return apart;
  }

  template <class Visit>
  void in_stretches(const Index total, Visit visit) {
    runtime_.for_stretches(total, 2 + double(bonds_.size()), visit);
  }

  static Site find_root(Site* parents, const Site start) {
    // Most paths are short: two steps without a test spare most mispredicted branches.
    Site root = parents[parents[start]];
    while (parents[root] != root) root = parents[root] = parents[parents[root]];
    return parents[start] = root;
  }

  static void join(Site* parents, const Site a, const Site b) {
    const Site root_a = find_root(parents, a);
    const Site root_b = find_root(parents, b);
    parents[std::max(root_a, root_b)] = std::min(root_a, root_b);
  }

  // Bonds the sites [begin, end) to earlier ones. Until now they have been on their own.
  template <bool weighted>
  void bond(const Index begin, const Index end, Random& shared_random) {
    Random random = shared_random;
    const Label* labels = field_.labels.data();
    const Label outside = field_.outside;
    Site* parents = parents_.data();
    std::array<Site, Runtime::stretch> bonded;  // NOLINT(*-member-init): written before it is read
    for (const Bond& kind : bonds_) {
      const Index offset = kind.offset;
      const std::uint64_t open = kind.open;
      const auto is_made = [&](const Index site) {
        const std::uint32_t bits = random.bits();
        return Site(labels[site] == labels[site - offset]) & Site(labels[site] != outside) &
               Site(weighted ? unit_interval(bits) > kind.apart[site - kind.lag] : bits < open);
      };
      if (offset == 1 && &kind == bonds_.data()) {
        Site run = parents[begin - 1];
        for (Index site = begin; site < end; ++site) {
          run += (Site(site) - run) & (is_made(site) - 1);
          parents[site] = run;
        }
        continue;
      }
      Index count = 0;
      for (Index site = begin; site < end; ++site) {
        bonded[count] = Site(site);
        count += is_made(site);
      }
      for (Index i = 0; i < count; ++i) join(parents, bonded[i], Site(bonded[i] - offset));
    }
    shared_random = random;
  }

  void relabel_uniformly(Random& shared_random) {
    in_stretches(field_.lattice.n_sites(), [&](const Index begin, const Index end) {
      Random random = shared_random;
      Label* labels = field_.labels.data();
      const Site* parents = parents_.data();
      const std::uint64_t n_labels = field_.n_labels;
      for (Index site = begin; site < end; ++site) {
        // Every site draws, then copies its parent: a root copies itself, with no branch.
        const auto drawn = static_cast<Label>((random.bits() * n_labels) >> 32U);
        labels[site] = labels[site] == n_labels ? labels[site] : drawn;
        labels[site] = labels[parents[site]];
      }
      shared_random = random;
    });
  }

  // A cluster draws by the summed potentials of its sites; one with a fixed site keeps its label.
  void relabel_by_weight(Random& random) {
    const Lattice& lattice = field_.lattice;
    const Index n_labels = field_.n_labels;
    LargeVector<Site>& cluster_of = parents_;
    std::vector<Label> chosen;
    in_stretches(lattice.n_sites(), [&](const Index begin, const Index end) {
      for (Index site = begin; site < end; ++site) {
        const bool root = parents_[site] == site;
        cluster_of[site] = root ? Site(chosen.size()) : cluster_of[parents_[site]];
        if (root) chosen.push_back(field_.labels[site]);
      }
    });

    std::vector<std::uint8_t> kept(chosen.size());
    std::vector<double> sums(chosen.size() * n_labels);
    Weights logs{};
    if (!law_->has_pixel_terms()) law_->own_log_weights(0, logs.data());
    in_stretches(lattice.n_pixels(), [&](const Index begin, const Index end) {
      lattice.for_pixels(begin, end, [&](Index, const Index site) {
        if (!field_.is_free(site)) {
          kept[cluster_of[site]] = 1;
          return;
        }
        if (law_->has_pixel_terms()) law_->own_log_weights(site, logs.data());
        double* sum = &sums[cluster_of[site] * n_labels];
        // The floor keeps a sum of huge potentials finite.
        for (Index k = 0; k < n_labels; ++k) sum[k] += std::max(logs[k], -1e298);
      });
    });

    for (std::size_t cluster = 0; cluster < chosen.size(); ++cluster) {
      if (kept[cluster] != 0 || chosen[cluster] == field_.outside) continue;
      double* weights = &sums[cluster * n_labels];
      const double total = exponentiate(weights, field_.n_labels);
      chosen[cluster] = pick(weights, field_.n_labels, total, random.bits());
      runtime_.spend(5.0 * field_.n_labels);
    }
    for (Index site = 0; site < lattice.n_sites(); ++site) {
      field_.labels[site] = chosen[cluster_of[site]];
    }
  }

  Field& field_;
  Runtime& runtime_;
  const Conditional* law_ = nullptr;
  LargeVector<Site> parents_;
  std::vector<Bond> bonds_;
  LargeVector<float> apart_;  // [link][first site of a pair]
  bool uniform_ = true;       // every cluster draws each label with the same probability
};

}  // namespace

std::unique_ptr<Sampler> make_cluster_sampler(Field& field, Runtime& runtime) {
  return std::make_unique<Cluster>(field, runtime);
}

}  // namespace mrf2d
