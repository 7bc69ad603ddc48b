// Evidence that was worked out elsewhere, such as a classifier's log-probabilities.
#include <algorithm>

#include "emissions.h"

namespace mrf2d {
namespace {

class GivenEmission final : public BoundEmission {
 public:
  GivenEmission(const double* evidence, const HiddenField& hidden)
      : n_classes_(hidden.field().n_labels),
        stride_(Index(hidden.sites().size()) + batch_size),
        values_(stride_ * n_classes_) {
    const Index n_pixels = hidden.field().lattice.n_pixels();
    hidden.for_region(2.0 * n_classes_, [&](const Index pixel, const Index i) {
      for (Index k = 0; k < n_classes_; ++k) {
        values_[i + k * stride_] = std::clamp(evidence[pixel + k * n_pixels], -1e100, 1e100);
      }
    });
  }

  std::unique_ptr<Batch> make_batch() override { return std::make_unique<Copy>(*this); }

 private:
  class Copy final : public Batch {
   public:
    explicit Copy(const GivenEmission& from) : Batch(from.n_classes_), from_(from) {}

    void load(const Index first, Index /*size*/) override {
      for (int k = 0; k < n_classes(); ++k) {
        std::copy_n(&from_.values_[first + k * from_.stride_], batch_size, row(k));
      }
    }

   private:
    const GivenEmission& from_;
  };

  int n_classes_;
  Index stride_;
  LargeVector<double> values_;
};

}  // namespace

std::unique_ptr<BoundEmission> given_emission(const Rcpp::List& list, const HiddenField& hidden) {
  return std::make_unique<GivenEmission>(REAL(list["evidence"]), hidden);
}

}  // namespace mrf2d
