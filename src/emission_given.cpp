// Evidence that was worked out elsewhere, such as a classifier's log-probabilities.
#include <algorithm>
#include <cmath>
#include <mutex>

#include "emissions.h"

namespace mrf2d {
namespace {

constexpr double most_evidence = 1e100;  // so that sums stay finite

class GivenEmission final : public BoundEmission {
 public:
  GivenEmission(const double* evidence, const HiddenField& hidden)
      : evidence_(evidence),
        hidden_(hidden),
        n_classes_(hidden.field().n_labels),
        n_pixels_(hidden.field().lattice.n_pixels()),
        stride_(Index(hidden.sites().size()) + batch_size) {}

  const double* layers() const override {
    const auto is_huge = [](const double value) { return std::abs(value) > most_evidence; };
    return std::any_of(evidence_, evidence_ + n_pixels_ * n_classes_, is_huge) ? nullptr
                                                                               : evidence_;
  }

  std::unique_ptr<Batch> make_batch() override {
    const std::lock_guard<std::mutex> lock(mutex_);
    if (values_.empty()) sort_by_site();
    return std::make_unique<Copy>(*this);
  }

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

  // A labeller that reads the layers never needs this copy.
  void sort_by_site() {
    values_.resize(stride_ * n_classes_);
    double* to = values_.data();
    for (const Site site : hidden_.sites()) {
      const double* from = evidence_ + hidden_.field().lattice.pixel_of(site);
      for (Index k = 0; k < n_classes_; ++k) {
        to[k * stride_] = std::clamp(from[k * n_pixels_], -most_evidence, most_evidence);
      }
      ++to;
    }
  }

  const double* evidence_;
  const HiddenField& hidden_;
  int n_classes_;
  Index n_pixels_;
  Index stride_;
  std::mutex mutex_;
  LargeVector<double> values_;
};

}  // namespace

std::unique_ptr<BoundEmission> given_emission(const Rcpp::List& list, const HiddenField& hidden) {
  return std::make_unique<GivenEmission>(REAL(list["evidence"]), hidden);
}

}  // namespace mrf2d
