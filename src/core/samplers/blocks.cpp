// The block sampler: all sites of one colour at once, with vectors and threads.
// Colours take no account of periodic edges, so the seam's sites are left out and updated in turn.
#include <algorithm>
#include <array>
#include <memory>

#include "model/potts.h"
#include "samplers/block_rule.h"
#include "samplers/sampler.h"

namespace mrf2d {
namespace {

// Below this spread, eager flips overshoot and mix more slowly. In a tally, overshoots cancel.
constexpr double eager_spread = 3;

// The fastest first. The last serves any law.
constexpr std::array rule_makers{make_binary_rule,  make_neighbour_rule, make_potts_rule,
                                 make_product_rule, make_log_rule,       make_single_rule};

Label* first_line(LargeVector<Label>& storage) {
  void* first = storage.data();
  std::size_t size = storage.size();
  return static_cast<Label*>(std::align(Planes::line_size, 1, first, size));
}

class Blocks final : public Sampler {
 public:
  Blocks(Field& field, const bool eager, Runtime& runtime)
      : field_(field),
        eager_(eager),
        runtime_(runtime),
        planes_(field.lattice),
        storage_(planes_.n_slots() + Planes::line_size, field.outside),
        labels_(first_line(storage_)),
        seam_(field.lattice.periodic() ? planes_.n_colours() : 0) {
    if (field.fixed.empty() && !field.lattice.periodic()) return;
    frozen_.resize(planes_.n_slots());
    if (!field.fixed.empty()) planes_.split(field.fixed.data(), frozen_.data(), runtime);
    for (const Ghost& ghost : field.ghosts) {
      const Index source = planes_.slot_of(ghost.source);
      ghost_slots_.emplace_back(planes_.slot_of(ghost.site), source);
      frozen_[ghost_slots_.back().first] = 1;
      if (frozen_[source] == 0 && field.is_free(ghost.source) &&
          field.lattice.on_seam(ghost.source)) {
        seam_[ghost.source % planes_.n_colours()].push_back(ghost.source);
        frozen_[source] = 1;
      }
    }
  }

  void take_labels() override { planes_.split(field_.labels.data(), labels_, runtime_); }
  void return_labels() override { planes_.merge(labels_, field_.labels.data(), runtime_); }

  void keep_tally(EqualPairs* tally) override { tally_ = tally; }

  void set_law(const Conditional& law) override {
    law_ = &law;
    const bool eager = eager_ && law.spread() > (tally_ == nullptr ? eager_spread : 0);
    const BlockLaw wanted{law, potts_strengths(law), eager, planes_, runtime_};
    for (std::size_t r = 0; r < rules_.size(); ++r) {
      if (!rules_[r]) rules_[r] = rule_makers[r]();
      rule_ = rules_[r].get();
      if (rule_->take(wanted)) return;
    }
  }

  void cycle(Random& random) override {
    const bool tallies = tally_ != nullptr && !tally_->is_paused;
    const double cost = rule_->cost(*law_);
    // The quickest rules get no longer pieces, so that two threads can share a small lattice.
    Pieces pieces(planes_.length(), std::max(cost, 1.0));
    pieces.item_cost = cost;
    for (Index colour = 0; colour < planes_.n_colours(); ++colour) {
      planes_.find_offsets(colour, offsets_);
      const Index first = planes_.first_slot(colour);
      const std::uint64_t seed = random.next();
      runtime_.for_pieces(pieces, [&](const Index begin, const Index end) {
        const Index slot = first + begin;
        const BlockSites sites{&labels_[slot],
                               frozen_.empty() ? nullptr : &frozen_[slot],
                               end - begin,
                               law_->n_labels(),
                               law_->n_neighbours(),
                               offsets_.data(),
                               stream_seed(seed, begin)};
        rule_->update(sites, slot);
        if (tallies) add_to_tally(sites);
      });
    }
    if (tallies) ++tally_->n_sweeps;
    // On a small field with many colours, setting each one up is most of the work.
    runtime_.spend(double(planes_.n_colours()) * (250 + 2 * law_->n_neighbours()));
    update_seam(random);
  }

 private:
  void add_to_tally(const BlockSites& sites) const {
    for (std::size_t link = 0; link < tally_->counts.size(); ++link) {
      tally_->counts[link] +=
          kernels().count_equal(sites, offsets_[2 * link], offsets_[2 * link + 1]);
    }
  }

  void update_seam(Random& random) {
    for (const auto& [ghost, source] : ghost_slots_) labels_[ghost] = labels_[source];
    for (std::size_t colour = 0; colour < seam_.size(); ++colour) {
      planes_.find_offsets(Index(colour), offsets_);
      for (const Site site : seam_[colour]) {
        Label& label = labels_[planes_.slot_of(site)];
        label = law_->draw(&label, offsets_.data(), site, random.bits());
        field_.lattice.for_ghosts_of(
            site, [&](const Index ghost) { labels_[planes_.slot_of(ghost)] = label; });
        runtime_.spend(law_->cost());
      }
    }
  }

  Field& field_;
  bool eager_;
  Runtime& runtime_;
  Planes planes_;
  LargeVector<Label> storage_;
  Label* labels_;  // by slot
  std::vector<std::uint8_t> frozen_;
  std::vector<std::vector<Site>> seam_;  // its free sites, by colour
  std::vector<std::pair<Index, Index>> ghost_slots_;
  std::vector<Index> offsets_;
  const Conditional* law_ = nullptr;
  std::array<std::unique_ptr<BlockRule>, rule_makers.size()> rules_;
  BlockRule* rule_ = nullptr;
  EqualPairs* tally_ = nullptr;
};

}  // namespace

std::unique_ptr<Sampler> make_block_sampler(Field& field, Runtime& runtime) {
  return std::make_unique<Blocks>(field, false, runtime);
}

// Strongly coupled binary fields flip more often than Gibbs would, which mixes sooner.
std::unique_ptr<Sampler> make_eager_block_sampler(Field& field, Runtime& runtime) {
  return std::make_unique<Blocks>(field, true, runtime);
}

}  // namespace mrf2d
