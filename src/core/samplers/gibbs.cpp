// The Gibbs sampler, with a fresh random order of the sites in every cycle.
#include <algorithm>

#include "model/patterns.h"
#include "samplers/sampler.h"
#include "samplers/stages.h"
#include "samplers/strips.h"

namespace mrf2d {
namespace {

// Sites are shuffled and updated in batches, so that memory can be fetched ahead of its use.
constexpr Index batch = 128;
constexpr Index fits_in_cache = Index{1} << 19U;

struct Draws {
  const Site* sites = nullptr;
  Index size = 0;
  std::array<std::uint32_t, batch> bits{};
};

class Gibbs final : public Sampler {
 public:
  Gibbs(Field& field, Runtime& runtime) : field_(field), runtime_(runtime), strips_(field) {
    const Lattice& lattice = field.lattice;
    order_.reserve(lattice.n_pixels());
    lattice.for_pixels(0, lattice.n_pixels(), [&](Index, const Index site) {
      if (field.is_free(site)) order_.push_back(static_cast<Site>(site));
    });
    if (lattice.n_sites() < fits_in_cache) return;
    std::vector<Index> offsets = lattice.offsets();
    offsets.push_back(0);
    std::sort(offsets.begin(), offsets.end());
    for (const Index offset : offsets) {
      if (cache_lines_.empty() || offset - cache_lines_.back() > 16) cache_lines_.push_back(offset);
    }
  }

  void set_law(const Conditional& law) override {
    law_ = &law;
    strips_.set_law(law);
    thresholds_.clear();
    if (has_few_patterns(law, Index(order_.size()))) tabulate();
  }

  void take_labels() override { strips_.forget_labels(); }

  void cycle(Random& random) override {
    by_strips_ = thresholds_.empty() && strips_.prepare(Index(order_.size()));
    if (!by_strips_) strips_.forget_labels();
    if (!Stages::suit(field_.lattice))
      return visit(order_.data(), Index(order_.size()), true, random);
    const Stages::Starts starts = stages_.sort(field_, random, order_.data(), runtime_);
    for (Index group = 0; group < Stages::n_groups; ++group) {
      visit(order_.data() + starts[group], starts[group + 1] - starts[group], group % 2 == 1,
            random);
    }
  }

 private:
  // Updates `size` sites, last first.
  void visit(Site* sites, const Index size, const bool shuffled, Random& shared_random) {
    Random random = shared_random;  // a local copy stays in registers
    Draws next;
    for (Index end = size; end > 0; end -= next.size) {
      next.size = std::min(batch, end);
      next.sites = sites + end - next.size;
      if (shuffled) {
        shuffle(sites, end, random, next);
      } else {
        for (Index i = 0; i < next.size; ++i) next.bits[i] = random.bits();
      }
      if (field_.lattice.n_sites() >= fits_in_cache) prefetch(next);
      if (by_strips_) {
        strips_.update(next.sites, next.bits.data(), next.size);
      } else {
        with_label_count(law_->n_labels(), [&](auto k) { update<decltype(k)::value>(next); });
      }
      runtime_.spend(double(next.size) * 3 * law_->cost());
    }
    shared_random = random;
  }

  // For each pattern of neighbours, the random bits above which each next label is drawn.
  void tabulate() {
    for_patterns(*law_, [&](const Weights& weights, const double total) {
      double sum = 0;
      for (int k = 0; k < law_->n_labels() - 1; ++k) {
        sum += weights[k];
        thresholds_.push_back(bits_below(sum / total));
      }
    });
  }

  // The Fisher-Yates steps that settle the batch of places before `end`.
  static void shuffle(Site* order, const Index end, Random& random, Draws& next) {
    const Index size = next.size;
    std::array<Site, batch> partners;  // NOLINT(*-member-init): filled by the next loop
    for (Index i = 0; i < size; ++i) {
      const std::uint64_t word = random.next();
      next.bits[i] = static_cast<std::uint32_t>(word);
      partners[i] = random.below(Site(end - i), static_cast<std::uint32_t>(word >> 32U));
      __builtin_prefetch(order + partners[i]);
    }
    for (Index i = 0; i < size; ++i) std::swap(order[end - 1 - i], order[partners[i]]);
  }

  void prefetch(const Draws& next) const {
    const std::uint8_t* read = by_strips_ ? strips_.codes() : field_.labels.data();
    for (const Index offset : cache_lines_) {
      for (Index i = 0; i < next.size; ++i) __builtin_prefetch(read + offset + next.sites[i]);
    }
  }

  template <int K>
  void update(const Draws& next) {
    const Index* offsets = field_.lattice.offsets().data();
    if (K == 0 || thresholds_.empty()) {
      return assign(next, [&](const Label* at, const Site site, const std::uint32_t bits) {
        return law_->draw<K>(at, offsets, site, bits);
      });
    }
    const int n_neighbours = law_->n_neighbours();
    if (n_neighbours == 4) return update_from_table<K, 4>(next);
    if (n_neighbours == 6) return update_from_table<K, 6>(next);
    update_from_table<K, 0>(next);
  }

  // D is the number of neighbours, or 0 for any.
  template <int K, int D>
  void update_from_table(const Draws& next) {
    const int n_neighbours = D == 0 ? law_->n_neighbours() : D;
    std::array<Index, 8> offsets{};
    std::copy_n(field_.lattice.offsets().begin(), n_neighbours, offsets.begin());
    const std::uint64_t* table = thresholds_.data();
    assign(next, [=](const Label* at, Site, const std::uint32_t bits) {
      Index pattern = 0;
#pragma GCC unroll 6
      for (int d = 0; d < n_neighbours; ++d) pattern = pattern * (K + 1) + at[offsets[d]];
      int label = 0;
#pragma GCC unroll 3
      for (int k = 0; k < K - 1; ++k) label += int(bits >= table[pattern * (K - 1) + k]);
      return static_cast<Label>(label);
    });
  }

  template <class Draw>
  void assign(const Draws& next, const Draw draw) {
    Label* labels = field_.labels.data();
    const Site* sites = next.sites;
    const bool periodic = field_.lattice.periodic();
    for (Index i = next.size - 1; i >= 0; --i) {
      const Site site = sites[i];
      const Label label = draw(labels + site, site, next.bits[i]);
      labels[site] = label;
      if (periodic) copy_to_ghosts(site);
    }
  }

  __attribute__((noinline)) void copy_to_ghosts(const Site site) {
    LargeVector<Label>& labels = field_.labels;
    field_.lattice.for_ghosts_of(site, [&](const Index ghost) { labels[ghost] = labels[site]; });
  }

  Field& field_;
  Runtime& runtime_;
  const Conditional* law_ = nullptr;
  LargeVector<Site> order_;
  Stages stages_;
  Strips strips_;
  bool by_strips_ = false;  // in this cycle
  std::vector<Index> cache_lines_;
  std::vector<std::uint64_t> thresholds_;
};

}  // namespace

std::unique_ptr<Sampler> make_gibbs_sampler(Field& field, Runtime& runtime) {
  return std::make_unique<Gibbs>(field, runtime);
}

}  // namespace mrf2d
