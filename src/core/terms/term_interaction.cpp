// Potts potentials that follow covariates, with a coefficient for each parameter of the family.
// A pair takes the mean of its two pixels' values, or the one that is not NaN.
#include <cmath>

#include "terms/term.h"

namespace mrf2d {
namespace {

class InteractionTerm final : public Term {
 public:
  explicit InteractionTerm(const TermSource& source)
      : family_(source.family),
        first_(source.first),
        n_labels_(source.field.n_labels),
        n_neighbours_(source.field.lattice.n_neighbours()),
        width_(source.columns.n_columns),
        values_(source.field.lattice.n_sites() * width_) {
    const Columns& x = source.columns;
    const Lattice& lattice = source.field.lattice;
    lattice.for_pixels(0, lattice.n_pixels(), [&](const Index pixel, const Index site) {
      for (Index j = 0; j < width_; ++j) {
        values_[site * width_ + j] = x.values[pixel % x.n_rows + j * x.n_rows];
      }
    });
    for (const Ghost& ghost : source.field.ghosts) {
      std::copy_n(&values_[ghost.source * width_], width_, &values_[ghost.site * width_]);
    }
  }

  Index size() const override { return family_.n_parameters * width_; }
  bool varies_by_pixel() const override { return true; }

  // The potential of an unequal pair becomes -1 times its weight.
  void fill(const double* coefficients, const Lattice& lattice, Law& law) const override {
    law.pair_weights.assign(lattice.n_pixels() * lattice.n_positions(), 0);
    for (const Link& link : lattice.links()) {
      const double constant = law.theta[unequal_cell(link)];
      const double* slopes = coefficients + first_of(link);
      double* weights = &law.pair_weights[link.position * lattice.n_pixels()];
      lattice.for_pixels(0, lattice.n_pixels(), [&](const Index pixel, const Index site) {
        double potential = constant;
        for (Index j = 0; j < width_; ++j) {
          potential += unfused(slopes[j] * pair_mean(site, site + link.offset, j));
        }
        weights[pixel] = -potential;
      });
    }
    for (Index cell = 0; cell < family_.n_cells; ++cell) {
      law.theta[cell] = family_.table[cell] > 0 ? -1 : 0;
    }
  }

  void add_statistics(const Field& field, double* statistics, Runtime& runtime) const override {
    const Lattice& lattice = field.lattice;
    const auto sum_piece = [&](const Index begin, const Index end, double* sums) {
      for (const Link& link : lattice.links()) {
        for (Index j = 0; j < width_; ++j) {
          double sum = 0;
          lattice.for_pixels(begin, end, [&](Index, const Index site) {
            const Label a = field.labels[site];
            const Label b = field.labels[site + link.offset];
            const int unequal = int(a != b) & int(a != field.outside) & int(b != field.outside);
            sum += unequal * pair_mean(site, site + link.offset, j);
          });
          sums[first_of(link) - first_ + j] += sum;
        }
      }
    };
    const Pieces pieces(lattice.n_pixels(), double(1 + n_neighbours_ * width_));
    add_multiple(statistics + first_, 1, runtime.sum_pieces(pieces, size(), sum_piece).data(),
                 size());
  }

  // Every label but the neighbour's gains the pair's value, so that one loses it instead.
  Gain* gains(const Field& field, const Index site, Index /*pixel*/, Gain* out) const override {
    for (int d = 0; d < n_neighbours_; ++d) {
      const Index other = site + field.lattice.offsets()[d];
      const Label label = field.labels[other];
      if (label == field.outside) continue;
      const Index first = first_of(field.lattice.links()[d / 2]);
      for (Index j = 0; j < width_; ++j)
        *out++ = {label, int(first + j), -pair_mean(site, other, j)};
    }
    return out;
  }

  Index most_gains() const override { return n_neighbours_ * width_; }

 private:
  Index unequal_cell(const Link& link) const {
    return 1 + Index{n_labels_} * n_labels_ * link.position;
  }

  Index first_of(const Link& link) const {
    return first_ + (family_.table[unequal_cell(link)] - 1) * width_;
  }

  double pair_mean(const Index site, const Index other, const Index j) const {
    const double a = values_[site * width_ + j];
    const double b = values_[other * width_ + j];
    const double mean = (a + b) / 2;
    if (!std::isnan(mean)) return mean;
    return (std::isnan(a) ? 0 : a) + (std::isnan(b) ? 0 : b);
  }

  Family family_;
  int first_;
  int n_labels_;
  int n_neighbours_;
  Index width_;
  LargeVector<double> values_;  // [site][column]
};

}  // namespace

std::unique_ptr<Term> make_interaction_term(const TermSource& source) {
  return std::make_unique<InteractionTerm>(source);
}

}  // namespace mrf2d
