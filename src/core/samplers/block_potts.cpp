// The block rules for Potts potentials that are the same at every pixel.
#include <algorithm>
#include <cmath>

#include "samplers/block_rule.h"

namespace mrf2d {
namespace {

// Few labels and one strength: a table of weights by the number of neighbours with a label.
class PottsRule final : public BlockRule {
 public:
  bool take(const BlockLaw& wanted) override {
    // Past this spread, many weights would round to nothing and leave their draws in doubt.
    constexpr double widest_spread = 12;
    law_ = &wanted.law;
    const auto& strengths = wanted.strengths;
    if (!strengths || strengths->empty() || law_->varies_by_pixel() ||
        law_->spread() > widest_spread ||
        std::max(law_->n_labels(), law_->n_neighbours()) >= table_size ||
        !std::equal(strengths->begin() + 1, strengths->end(), strengths->begin())) {
      return false;
    }
    tabulate(strengths->front());
    return true;
  }

  double cost(const Conditional& law) const override {
    return 0.2 + 0.04 * law.n_neighbours() * law.n_labels();
  }

  void update(const BlockSites& sites, Index /*slot*/) const override {
    const auto draw_exactly = [this, &sites](const Index i, const std::uint32_t leading_bits) {
      const auto trailing_bits = static_cast<std::uint16_t>(stream_seed(sites.seed, i));
      with_label_count(sites.n_labels, [&](auto k) {
        sites.labels[i] = law_->draw<decltype(k)::value>(sites.labels + i, sites.offsets, 0,
                                                         leading_bits << 16U | trailing_bits);
      });
    };
    kernels().update_potts({sites, weight_bytes_.data(), draw_exactly});
  }

 private:
  void tabulate(const double strength) {
    constexpr double largest_total = 32700;
    const int n_labels = law_->n_labels();
    const int n_neighbours = law_->n_neighbours();
    Weights own{};
    law_->own_log_weights(0, own.data());
    // The total is highest when all neighbours have the likeliest label, or all are outside.
    const double highest =
        exponentiate(own.data(), n_labels) + std::max(0.0, std::expm1(strength * n_neighbours));
    weight_bytes_.assign(Index{2} * n_labels * table_size, 0);
    for (int count = 0; count <= n_neighbours; ++count) {
      const double factor = std::exp(strength * count);
      for (Index k = 0; k < n_labels; ++k) {
        const long weight = std::lround(largest_total / highest * own[k] * factor);
        weight_bytes_[2 * k * table_size + count] = static_cast<std::uint8_t>(weight % 256);
        weight_bytes_[(2 * k + 1) * table_size + count] = static_cast<std::uint8_t>(weight / 256);
      }
    }
  }

  const Conditional* law_ = nullptr;
  std::vector<std::uint8_t> weight_bytes_;
};

// Many labels that attract and are alike: work per neighbour, and none per label.
class NeighbourRule final : public BlockRule {
 public:
  bool take(const BlockLaw& wanted) override {
    const Conditional& law = wanted.law;
    const auto repels = [](const double strength) { return strength < 0; };
    // Every two neighbours are compared, so work per label is less where they are many.
    const int most = law.n_labels() < table_size ? law.n_labels() - 3 : 4 * law.n_labels();
    if (!wanted.strengths || law.is_weighted() || !law.treats_labels_alike() ||
        !wanted.fits_floats() ||
        law.n_neighbours() > std::min(most, NeighbourJob::most_neighbours) ||
        std::any_of(wanted.strengths->begin(), wanted.strengths->end(), repels)) {
      return false;
    }
    factors_.clear();
    for (const double strength : *wanted.strengths) factors_.push_back(float(std::exp(strength)));
    return true;
  }

  double cost(const Conditional& law) const override {
    return 1.5 + 0.08 * law.n_neighbours() * law.n_neighbours();
  }

  void update(const BlockSites& sites, Index /*slot*/) const override {
    kernels().update_by_neighbours({sites, factors_.data()});
  }

 private:
  std::vector<float> factors_;
};

}  // namespace

std::unique_ptr<BlockRule> make_potts_rule() { return std::make_unique<PottsRule>(); }
std::unique_ptr<BlockRule> make_neighbour_rule() { return std::make_unique<NeighbourRule>(); }

}  // namespace mrf2d
