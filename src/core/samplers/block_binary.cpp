// The block rule for two labels whose log-odds take few values: a table of chances.
#include <algorithm>
#include <cmath>

#include "samplers/block_rule.h"

namespace mrf2d {
namespace {

// Neighbours that move the log-odds alike. Each adds 0 to the group's digit of the index if it has
// label 0, 1 if it is outside, and 2 if it has label 1.
struct Group {
  bool is_even() const { return by_zero == -by_one; }
  double log_odds(const int digit) const {
    return unfused(std::abs(digit - size) * (digit < size ? by_zero : by_one));
  }

  double by_zero;
  double by_one;
  int size;
  int unit;  // of its digit
};

class BinaryRule final : public BlockRule {
 public:
  bool take(const BlockLaw& wanted) override {
    const Conditional& law = wanted.law;
    if (law.n_labels() != 2 || law.varies_by_pixel() || !wanted.fits_floats() ||
        law.n_neighbours() > BinaryJob::most_neighbours || !assign_codes(law)) {
      return false;
    }
    flips_ = wanted.eager;
    // If swapping the labels changes nothing, a flip from label 1 mirrors one from label 0.
    const bool mirrored = law.treats_labels_alike() &&
                          std::all_of(groups_.begin(), groups_.end(), std::mem_fn(&Group::is_even));
    n_entries_ = flips_ && !mirrored ? 2 * n_sums_ : n_sums_;
    if (n_entries_ > BinaryJob::most_entries) return false;
    tabulate(law);
    return true;
  }

  double cost(const Conditional& law) const override { return 0.1 + 0.03 * law.n_neighbours(); }

  void update(const BlockSites& sites, Index /*slot*/) const override {
    kernels().update_binary(
        {sites, codes_.data(), chances_.data(), leading_bytes_.data(), n_entries_, flips_});
  }

 private:
  // Returns false if their sums are too many.
  bool assign_codes(const Conditional& law) {
    groups_.clear();
    std::array<std::size_t, BinaryJob::most_neighbours> group_of{};
    for (int d = 0; d < law.n_neighbours(); ++d) {
      const auto moves = [&](const int b) {
        return law.potential(d, b, 1) - law.potential(d, b, 0);
      };
      const Group alone{moves(0), moves(1), 0, 0};
      // Only where the two labels cancel does the sum of the codes tell the log-odds.
      const auto is_alike = [&](const Group& group) {
        return group.is_even() && alone.is_even() && group.by_one == alone.by_one;
      };
      group_of[d] = std::find_if(groups_.begin(), groups_.end(), is_alike) - groups_.begin();
      if (group_of[d] == groups_.size()) groups_.push_back(alone);
      ++groups_[group_of[d]].size;
    }
    n_sums_ = 1;
    for (Group& group : groups_) {
      group.unit = n_sums_;
      n_sums_ *= 2 * group.size + 1;
      if (n_sums_ > BinaryJob::most_entries) return false;
    }
    codes_.assign(Index{law.n_neighbours()} * table_size, 0);
    for (Index d = 0; d < law.n_neighbours(); ++d) {
      codes_[d * table_size + 1] = static_cast<std::uint8_t>(2 * groups_[group_of[d]].unit);
      codes_[d * table_size + 2] = static_cast<std::uint8_t>(groups_[group_of[d]].unit);
    }
    return true;
  }

  void tabulate(const Conditional& law) {
    std::array<double, 2> own{};
    law.own_log_weights(0, own.data());
    // Each group in turn multiplies the odds of the sums before it. The bound keeps them finite.
    std::array<double, BinaryJob::most_entries> odds{
        std::exp(std::clamp(own[1] - own[0], -99.0, 99.0))};
    for (const Group& group : groups_) {
      for (int digit = 2 * group.size; digit >= 0; --digit) {
        const double factor = std::exp(group.log_odds(digit));
        for (int sum = 0; sum < group.unit; ++sum)
          odds[digit * group.unit + sum] = odds[sum] * factor;
      }
    }
    const double share = flips_ ? eager_share : 1;
    for (int entry = 0; entry < n_entries_; ++entry) {
      const bool from_one = entry >= n_sums_;
      const double one = odds[from_one ? n_entries_ - 1 - entry : entry];
      const double chance =
          (from_one ? 1 : one) / (std::max(1.0, one) + share * std::min(1.0, one));
      chances_[entry] = std::uint32_t(std::min<std::uint64_t>(bits_below(chance), UINT32_MAX));
      leading_bytes_[entry] = static_cast<std::uint8_t>(chances_[entry] >> 24U);
    }
  }

  std::vector<Group> groups_;
  std::vector<std::uint8_t> codes_;
  std::array<std::uint32_t, BinaryJob::most_entries> chances_{};
  std::array<std::uint8_t, BinaryJob::most_entries> leading_bytes_{};
  int n_sums_ = 0;
  int n_entries_ = 0;
  bool flips_ = false;
};

}  // namespace

std::unique_ptr<BlockRule> make_binary_rule() { return std::make_unique<BinaryRule>(); }

}  // namespace mrf2d
