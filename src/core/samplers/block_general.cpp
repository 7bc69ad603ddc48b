// The block rules that work out every label's weight at every site.
#include <algorithm>
#include <cmath>

#include "samplers/block_rule.h"

namespace mrf2d {
namespace {

// Floats that start on a cache line, so that no load of a kernel's table straddles two.
class Table {
 public:
  float* assign(const Index size, const float value) {
    room_.assign(size + line / sizeof(float), value);
    void* first = room_.data();
    std::size_t bytes = room_.size() * sizeof(float);
    return first_ = static_cast<float*>(std::align(line, size * sizeof(float), first, bytes));
  }

  const float* data() const { return first_; }

 private:
  static constexpr std::size_t line = 64;

  std::vector<float> room_;
  float* first_ = nullptr;
};

// The sites' own weights, or their logs, by slot. They are renewed only when they have changed.
class OwnRows {
 public:
  explicit OwnRows(const bool as_logs) : as_logs_(as_logs) {}

  void renew(const BlockLaw& wanted) {
    const Conditional& law = wanted.law;
    if (edition_ == law.edition()) return;
    by_pixel_ = law.has_pixel_terms();
    stride_ = by_pixel_ ? wanted.planes.n_slots() : n_lanes;
    values_.resize(stride_ * law.n_labels());
    if (by_pixel_) {
      fill_by_pixel(wanted);
    } else {
      Weights logs{};
      law.own_log_weights(0, logs.data());
      for (Index i = 0; i < Index(values_.size()); ++i) values_[i] = float(logs[i / n_lanes]);
      if (!as_logs_) kernels().exponentiate(values_.data(), Index(values_.size()));
    }
    edition_ = law.edition();
  }

  SiteRows from(const Index slot) const {
    return {&values_[by_pixel_ ? slot : 0], stride_, by_pixel_ ? 1 : 0};
  }

 private:
  void fill_by_pixel(const BlockLaw& wanted) {
    constexpr Index run = Conditional::run;
    const Lattice& lattice = wanted.planes.lattice();
    const Index n_labels = wanted.law.n_labels();
    const Pieces pieces(lattice.n_pixels(), double(n_labels), 8 * run);
    wanted.runtime.for_pieces(pieces, [&](const Index begin, const Index end) {
      std::vector<float> rows(n_labels * run);
      lattice.for_runs(begin, end, [&](const Index pixel, const Index site, const Index length) {
        for (Index done = 0; done < length; done += run) {
          const Index size = std::min(run, length - done);
          wanted.law.own_log_rows(pixel + done, size, rows.data());
          for (Index k = 0; k < n_labels; ++k) {
            float* row = &rows[k * run];
            if (!as_logs_) kernels().exponentiate(row, size);
            wanted.planes.scatter(site + done, size, &values_[k * stride_],
                                  [row](const Index i) { return row[i]; });
          }
        }
      });
    });
  }

  bool as_logs_;
  bool by_pixel_ = false;
  Index edition_ = -1;
  Index stride_ = 0;
  LargeVector<float> values_;
};

// BlockJob::odds, with convert(neighbour, log-odds) for each entry.
template <class Convert>
void tabulate_odds(const Conditional& law, Table& odds, const Convert convert) {
  const int n_labels = law.n_labels();
  const Index size = Index{law.n_neighbours()} * (n_labels - 1) * table_size;
  float* table = odds.assign(size, float(convert(0, 0.0)));
  for (int d = 0; d < law.n_neighbours(); ++d) {
    for (int k = 1; k < n_labels; ++k, table += table_size) {
      for (int b = 0; b < n_labels; ++b) {
        table[b] = float(convert(d, law.potential(d, b, k) - law.potential(d, b, 0)));
      }
    }
  }
}

// Rough nanoseconds for a site to read its odds. From eight labels on, a row takes two registers.
double look_up_cost(const Conditional& law) {
  return 0.3 + (law.n_labels() < 8 ? 0.15 : 0.35) * law.n_neighbours() * (law.n_labels() - 1);
}

// Few labels and no pair weights: a product of tabulated factors.
class ProductRule final : public BlockRule {
 public:
  bool take(const BlockLaw& wanted) override {
    const Conditional& law = wanted.law;
    if (law.n_labels() >= table_size || law.is_weighted() || !wanted.fits_floats()) return false;
    eager_ = wanted.eager;
    tabulate_odds(law, odds_, [](int, const double log_odds) { return std::exp(log_odds); });
    own_.renew(wanted);
    return true;
  }

  double cost(const Conditional& law) const override { return look_up_cost(law); }

  void update(const BlockSites& sites, const Index slot) const override {
    kernels().update_block({sites, odds_.data(), own_.from(slot), eager_});
  }

 private:
  bool eager_ = false;
  Table odds_;
  OwnRows own_{false};
};

// Few labels or Potts potentials, with any pair weights: a sum of logs.
class LogRule final : public BlockRule {
 public:
  bool take(const BlockLaw& wanted) override {
    const Conditional& law = wanted.law;
    const bool few_labels = law.n_labels() < table_size;
    if (!(few_labels || wanted.strengths) || !wanted.fits_floats()) return false;
    // A link's heaviest weight moves into its potentials, so that both fit floats.
    if (few_labels) {
      tabulate_odds(law, potentials_, [&law](const int d, const double log_odds) {
        return log_odds == 0 ? 0 : log_odds * law.weight_summary(d / 2).heaviest();
      });
    } else {
      const std::vector<double>& strengths = *wanted.strengths;
      float* table = potentials_.assign(Index(strengths.size()), 0);
      for (int link = 0; link < int(strengths.size()); ++link) {
        table[link] = float(strengths[link] * law.weight_summary(link).heaviest());
      }
    }
    own_.renew(wanted);
    renew_weights(wanted);
    return true;
  }

  double cost(const Conditional& law) const override {
    const double sums = law.n_labels() < table_size ? 1.5 * look_up_cost(law)
                                                    : 0.15 * law.n_neighbours() * law.n_labels();
    return sums + 1.2 * law.n_labels();
  }

  void update(const BlockSites& sites, const Index slot) const override {
    kernels().update_by_logs({sites, potentials_.data(), own_.from(slot),
                              weights_.empty() ? nullptr : &weights_[slot], stride_});
  }

 private:
  void renew_weights(const BlockLaw& wanted) {
    const Conditional& law = wanted.law;
    if (edition_ == law.edition()) return;
    const int n_links = law.is_weighted() ? law.n_neighbours() / 2 : 0;
    stride_ = wanted.planes.n_slots();
    weights_.resize(n_links * stride_);
    const Pieces pieces(wanted.planes.lattice().n_sites(), 0.5 * n_links + 0.1);
    wanted.runtime.for_pieces(pieces, [&](const Index begin, const Index end) {
      for (int link = 0; link < n_links; ++link) {
        const double* from = law.link_weights(link) + begin;
        const double scale = 1 / std::max(law.weight_summary(link).heaviest(), 1e-307);
        wanted.planes.scatter(begin, end - begin, &weights_[link * stride_],
                              [=](const Index i) { return float(scale * from[i]); });
      }
    });
    edition_ = law.edition();
  }

  Table potentials_;
  OwnRows own_{true};
  LargeVector<float> weights_;  // [link][slot]
  Index stride_ = 0;
  Index edition_ = -1;
};

// Any law: a site at a time, in double precision.
class SingleRule final : public BlockRule {
 public:
  bool take(const BlockLaw& wanted) override {
    law_ = &wanted.law;
    planes_ = &wanted.planes;
    return true;
  }

  double cost(const Conditional& law) const override { return law.cost(); }

  void update(const BlockSites& sites, const Index slot) const override {
    Random random(sites.seed);
    with_label_count(sites.n_labels, [&](auto k) {
      Index site = planes_->site_of(slot);
      for (Index i = 0; i < sites.length; ++i, site += planes_->n_colours()) {
        Label* at = sites.labels + i;
        if (*at == sites.n_labels || (sites.frozen != nullptr && sites.frozen[i] != 0)) continue;
        *at = law_->draw<decltype(k)::value>(at, sites.offsets, site, random.bits());
      }
    });
  }

 private:
  const Conditional* law_ = nullptr;
  const Planes* planes_ = nullptr;
};

}  // namespace

std::unique_ptr<BlockRule> make_product_rule() { return std::make_unique<ProductRule>(); }
std::unique_ptr<BlockRule> make_log_rule() { return std::make_unique<LogRule>(); }
std::unique_ptr<BlockRule> make_single_rule() { return std::make_unique<SingleRule>(); }

}  // namespace mrf2d
