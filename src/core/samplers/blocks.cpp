// The block sampler: all sites of one colour at once, with vectors and threads.
// Colours take no account of periodic edges, so the seam's sites are left out and updated in turn.
#include <algorithm>
#include <cmath>

#include "kernels/simd.h"
#include "model/potts.h"
#include "samplers/planes.h"
#include "samplers/sampler.h"

namespace mrf2d {
namespace {

// Within this spread, a weight that underflows a float has a probability below 2^-32.
constexpr double float_spread = 64;
// Below this spread, eager flips overshoot and mix more slowly.
constexpr double eager_spread = 3;

// PottsJob::weight_bytes for `law`. Empty if the byte kernel does not suit it.
std::vector<std::uint8_t> potts_weight_bytes(const Conditional& law) {
  // Past this spread, many weights would round to nothing and leave their draws in doubt.
  constexpr double widest_spread = 12;
  constexpr double largest_total = 32700;
  const int n_labels = law.n_labels();
  const int n_neighbours = law.n_neighbours();
  if (law.varies_by_pixel() || law.spread() > widest_spread || n_neighbours == 0 ||
      std::max(n_labels, n_neighbours) >= table_size) {
    return {};
  }
  const std::optional<std::vector<double>> strengths = potts_strengths(law);
  if (!strengths || !std::equal(strengths->begin() + 1, strengths->end(), strengths->begin())) {
    return {};
  }

  const double strength = strengths->front();
  Weights own{};
  law.own_log_weights(0, own.data());
  // The total is highest when all neighbours have the likeliest label, or all are outside.
  const double highest =
      exponentiate(own.data(), n_labels) + std::max(0.0, std::expm1(strength * n_neighbours));
  std::vector<std::uint8_t> bytes(Index{2} * n_labels * table_size);
  for (Index k = 0; k < n_labels; ++k) {
    for (int count = 0; count <= n_neighbours; ++count) {
      const long weight =
          std::lround(largest_total / highest * own[k] * std::exp(strength * count));
      bytes[2 * k * table_size + count] = static_cast<std::uint8_t>(weight % 256);
      bytes[(2 * k + 1) * table_size + count] = static_cast<std::uint8_t>(weight / 256);
    }
  }
  return bytes;
}

class Blocks final : public Sampler {
 public:
  Blocks(Field& field, const bool eager, Runtime& runtime)
      : field_(field),
        eager_(eager),
        runtime_(runtime),
        planes_(field.lattice),
        labels_(planes_.n_slots(), field.outside),
        seam_(field.lattice.periodic() ? planes_.n_colours() : 0) {
    if (field.fixed.empty() && !field.lattice.periodic()) return;
    frozen_.resize(labels_.size());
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

  void take_labels() override { planes_.split(field_.labels.data(), labels_.data(), runtime_); }
  void return_labels() override { planes_.merge(labels_.data(), field_.labels.data(), runtime_); }

  void set_law(const Conditional& law) override {
    law_ = &law;
    vectorised_ = law.n_labels() < table_size && law.spread() <= float_spread && !law.is_weighted();
    potts_weights_ = potts_weight_bytes(law);
    if (!vectorised_ || !potts_weights_.empty()) return;
    tabulate_odds();
    tabulate_own_weights();
  }

  void cycle(Random& random) override {
    const double vector_cost = 0.1 + 0.02 * law_->n_neighbours() * (law_->n_labels() - 1);
    const double cost = vectorised_ ? vector_cost / (potts_weights_.empty() ? 1 : 2) : law_->cost();
    // Pieces a sixth of the usual cost give two threads even shares of a small lattice.
    Pieces pieces(planes_.length(), 6 * cost);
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
        if (!potts_weights_.empty()) return update_bytes(sites);
        if (vectorised_) return update_floats(sites, slot);
        update_singly(sites, slot);
      });
    }
    update_seam(random);
  }

 private:
  void tabulate_odds() {
    const int n_labels = law_->n_labels();
    odds_.assign(Index{law_->n_neighbours()} * (n_labels - 1) * table_size, 1);
    float* table = odds_.data();
    for (int d = 0; d < law_->n_neighbours(); ++d) {
      for (int k = 1; k < n_labels; ++k, table += table_size) {
        for (int b = 0; b < n_labels; ++b) {
          table[b] = float(std::exp(law_->potential(d, b, k) - law_->potential(d, b, 0)));
        }
      }
    }
  }

  void tabulate_own_weights() {
    const Lattice& lattice = field_.lattice;
    const int n_labels = law_->n_labels();
    const auto store = [&](const Index site, const Index slot, const Index copies) {
      std::array<double, table_size> logs{};
      law_->own_log_weights(site, logs.data());
      for (int k = 0; k < n_labels; ++k) {
        // Denormal floats are slow, and count for nothing here.
        const float weight = logs[k] < -87 ? 0 : float(std::exp(logs[k]));
        std::fill_n(&own_weights_[k * own_stride_ + slot], copies, weight);
      }
    };
    own_stride_ = law_->varies_by_pixel() ? planes_.n_slots() : n_lanes;
    own_weights_.assign(own_stride_ * n_labels, 1);
    if (!law_->varies_by_pixel()) return store(0, 0, n_lanes);
    runtime_.for_pieces(Pieces(lattice.n_pixels(), 5.0 * n_labels), [&](Index begin, Index end) {
      lattice.for_pixels(begin, end, [&](Index, const Index site) {
        if (field_.is_free(site)) store(site, planes_.slot_of(site), 1);
      });
    });
  }

  void update_bytes(const BlockSites& sites) const {
    const auto draw_exactly = [this, &sites](const Index i, const std::uint32_t leading_bits) {
      const auto trailing_bits = static_cast<std::uint16_t>(stream_seed(sites.seed, i));
      with_label_count(sites.n_labels, [&](auto k) {
        sites.labels[i] = law_->draw<decltype(k)::value>(sites.labels + i, sites.offsets, 0,
                                                         leading_bits << 16U | trailing_bits);
      });
    };
    kernels().update_potts({sites, potts_weights_.data(), draw_exactly});
  }

  void update_floats(const BlockSites& sites, const Index slot) const {
    const Index own_step = law_->varies_by_pixel() ? 1 : 0;
    kernels().update_block({sites, odds_.data(), &own_weights_[slot * own_step], own_stride_,
                            own_step, eager_ && law_->spread() > eager_spread});
  }

  void update_singly(const BlockSites& sites, const Index slot) const {
    Random random(sites.seed);
    with_label_count(sites.n_labels, [&](auto k) {
      Index site = planes_.site_of(slot);
      for (Index i = 0; i < sites.length; ++i, site += planes_.n_colours()) {
        Label* at = sites.labels + i;
        if (*at == field_.outside || (sites.frozen != nullptr && sites.frozen[i] != 0)) continue;
        *at = law_->draw<decltype(k)::value>(at, sites.offsets, site, random.bits());
      }
    });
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
  LargeVector<Label> labels_;
  std::vector<std::uint8_t> frozen_;
  std::vector<std::vector<Site>> seam_;  // its free sites, by colour
  std::vector<std::pair<Index, Index>> ghost_slots_;
  std::vector<Index> offsets_;
  const Conditional* law_ = nullptr;
  bool vectorised_ = false;
  std::vector<std::uint8_t> potts_weights_;
  std::vector<float> odds_;
  std::vector<float> own_weights_;
  Index own_stride_ = 0;
};

}  // namespace

std::unique_ptr<Sampler> make_block_sampler(Field& field, const bool eager, Runtime& runtime) {
  return std::make_unique<Blocks>(field, eager, runtime);
}

}  // namespace mrf2d
