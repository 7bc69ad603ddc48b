// Mean field: neighbours contribute their probabilities in place of one label.
#include <utility>

#include "hidden/beliefs.h"
#include "hidden/labeller.h"

namespace mrf2d {
namespace {

class MeanField final : public Labeller {
 public:
  using Labeller::Labeller;

  void start(const bool has_labels) override {
    if (has_labels) return beliefs_.take_labels();
    hidden_.sweep(emission_, [&](Batch& batch, const Site* sites, const Index size) {
      batch.normalise();
      return beliefs_.update(sites, size, batch.row(0));
    });
  }

  Moments step() override {
    const HiddenField::Visit update = [&](Batch& batch, const Site* sites, const Index size) {
      weigh(batch, sites, size);
      batch.add_moments();
      return beliefs_.update(sites, size, batch.row(0));
    };
    // Small movements are not worth a pass of their own: the next step brings one.
    for (Index done = 1;; ++done) {
      HiddenField::Sums sums = hidden_.sweep(emission_, update);
      movement_ = sums.total / double(hidden_.sites().size());
      if (done >= effort_.sweeps || movement_ < 1e-2) return std::move(sums.moments);
    }
  }

  bool settled() const override { return movement_ < 1e-4; }

  void finish(double* probabilities) override {
    hidden_.sweep(emission_, [&](Batch& batch, const Site* sites, const Index size) {
      weigh(batch, sites, size);
      if (probabilities != nullptr) hidden_.write_rows(batch, sites, size, probabilities);
      return hidden_.assign_best(batch, sites, size);
    });
  }

  double agreement() const override { return beliefs_.agreement(); }

  // Unless it is held out, a pixel vouches for itself through its neighbours, and spare classes
  // gain by fitting noise.
  double log_pseudo_likelihood(const bool held_out) override {
    if (!held_out) return Labeller::log_pseudo_likelihood(false);
    constexpr int n_folds = 5;
    constexpr int n_passes = 4;
    double sum = 0;
    for (int fold = 0; fold < n_folds; ++fold) {
      const auto is_in_fold = [fold](Site site) { return int(scramble(site) % n_folds) == fold; };
      for (int pass = 0; pass < n_passes; ++pass) {
        hidden_.sweep(emission_, [&](Batch& batch, const Site* sites, const Index size) {
          if (pass > 0) add_potentials(sites, size, batch.row(0));
          batch.normalise();
          for (Index i = 0; i < size; ++i) {
            const double seen = is_in_fold(sites[i]) ? 0 : 1;
            for (int k = 0; k < batch.n_classes(); ++k) batch.row(k)[i] *= seen;
          }
          return beliefs_.update(sites, size, batch.row(0));
        });
      }
      sum += sum_log_densities(is_in_fold);
    }
    return sum;
  }

 private:
  void add_potentials(const Site* sites, const Index size, double* rows) const override {
    beliefs_.add_potentials(sites, size, rows);
  }

  Beliefs beliefs_{hidden_};
  double movement_ = 0;
};

}  // namespace

std::unique_ptr<Labeller> make_mean_field(HiddenField& hidden, Emission& emission,
                                          const Effort& effort) {
  return std::make_unique<MeanField>(hidden, emission, effort);
}

}  // namespace mrf2d
