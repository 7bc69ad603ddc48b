// Site potentials that are linear in covariates, with a coefficient for each label but 0.
#include "terms/term.h"

namespace mrf2d {
namespace {

class SiteTerm final : public Term {
 public:
  explicit SiteTerm(const TermSource& source)
      : x_(source.columns), first_(source.first), n_labels_(source.field.n_labels) {}

  Index size() const override { return (n_labels_ - 1) * x_.n_columns; }
  bool varies_by_pixel() const override { return x_.n_rows > 1; }

  void fill(const double* coefficients, const Lattice& /*lattice*/, Law& law) const override {
    const auto predict = [&](auto& alpha) {
      alpha.assign(x_.n_rows * n_labels_, 0);
      const double* coefficient = coefficients + first_;
      for (Index k = 1; k < n_labels_; ++k) {
        for (Index j = 0; j < x_.n_columns; ++j) {
          add_multiple(&alpha[k * x_.n_rows], *coefficient++, x_.values + j * x_.n_rows, x_.n_rows);
        }
      }
    };
    if (varies_by_pixel()) return predict(law.pixel_alpha);
    predict(law.label_alpha);
  }

  void add_statistics(const Field& field, double* statistics, Runtime& runtime) const override {
    const Index width = x_.n_columns;
    const Index per_copy = (n_labels_ + 1) * width;
    const Index step = varies_by_pixel() ? 1 : 0;
    const auto sum_piece = [&](const Index begin, const Index end, double* sums) {
      field.lattice.for_runs(begin, end, [&](const Index pixel, const Index site, const Index n) {
        const Label* labels = &field.labels[site];
        for (Index j = 0; j < width; ++j) {
          const double* x = x_.values + j * x_.n_rows + pixel * step;
          double* column = sums + j * (n_labels_ + 1);
          for (Index i = 0; i < n; ++i)
            column[(i & (n_copies - 1)) * per_copy + labels[i]] += x[i * step];
        }
      });
    };
    const Pieces pieces(field.lattice.n_pixels(), double(width), 16 * Index{n_labels_});
    const std::vector<double> sums = runtime.sum_pieces(pieces, n_copies * per_copy, sum_piece);
    for (Index at = 0; at < n_copies * per_copy; ++at) {
      const Index k = at % (n_labels_ + 1);
      const Index j = at % per_copy / (n_labels_ + 1);
      if (k > 0 && k < n_labels_) statistics[first_ + (k - 1) * width + j] += sums[at];
    }
  }

  Gain* gains(const Field& /*field*/, Index /*site*/, const Index pixel, Gain* out) const override {
    const Columns x = x_;
    const double* row = x.values + (x.n_rows > 1 ? pixel : 0);
    int coefficient = first_;
    for (int k = 1, n_labels = n_labels_; k < n_labels; ++k) {
      for (Index j = 0; j < x.n_columns; ++j) *out++ = {k, coefficient++, row[j * x.n_rows]};
    }
    return out;
  }

  Index most_gains() const override { return size(); }

 private:
  // Runs of one label would otherwise wait on a single sum.
  static constexpr Index n_copies = 8;

  Columns x_;
  int first_;
  int n_labels_;
};

}  // namespace

std::unique_ptr<Term> make_site_term(const TermSource& source) {
  return std::make_unique<SiteTerm>(source);
}

}  // namespace mrf2d
