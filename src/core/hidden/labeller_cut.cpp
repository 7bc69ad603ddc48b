// Minimum cuts: the likeliest field given the evidence, or one that no expansion improves.
#include <optional>

#include "hidden/labeller.h"
#include "model/potts.h"
#include "solvers/cuts.h"
#include "solvers/mode.h"

namespace mrf2d {
namespace {

class Cut final : public Labeller {
 public:
  using Labeller::Labeller;

  void start(const bool has_labels) override {
    if (has_labels || layers_ == nullptr) return Labeller::start(has_labels);
    favour_own_terms(hidden_.field(), {nullptr, nullptr, layers_}, hidden_.runtime());
  }

  Moments step() override {
    if (effort_.sweeps > 0 && take_evidence()) {
      const std::vector<double> theta = hidden_.scaled_theta(hidden_.strength());
      const Potentials potentials{theta.data(), nullptr,
                                  layers_ != nullptr ? layers_ : evidence_.data(),
                                  hidden_.potentials().pair_weights};
      if (is_potts_) {
        cuts_.improve(potentials, static_cast<int>(effort_.sweeps));
      } else if (!cuts_.solve(potentials)) {
        search_mode(hidden_.field(), potentials, ModeSearch::cut, hidden_.runtime());
      }
    }
    return moments();
  }

 private:
  // Tells whether there is anything new to cut.
  bool take_evidence() {
    if (emission_.n_moments() == 0 && strength_ == hidden_.strength()) return false;
    strength_ = hidden_.strength();
    if (layers_ != nullptr) return true;
    evidence_.resize(hidden_.field().lattice.n_pixels() * hidden_.field().n_labels);
    hidden_.sweep(emission_, [&](Batch& batch, const Site* sites, const Index size) {
      // Only differences count, and a pixel far from all classes would swamp its neighbours'
      // digits.
      for (Index i = 0; i < size; ++i) {
        const double best = batch.row(batch.best_class(i))[i];
        for (int k = 0; k < batch.n_classes(); ++k) {
          batch.row(k)[i] = std::max(batch.row(k)[i] - best, -1e100);
        }
      }
      hidden_.write_rows(batch, sites, size, evidence_.data());
      return 0.0;
    });
    return true;
  }

  Cuts cuts_{hidden_.field(), hidden_.runtime()};
  bool is_potts_ = potts_strengths(hidden_.law()).has_value();
  const double* layers_ = emission_.layers();
  LargeVector<double> evidence_;    // pixels x classes, if there are no layers
  std::optional<double> strength_;  // of the last cut
};

}  // namespace

std::unique_ptr<Labeller> make_cut(HiddenField& hidden, Emission& emission, const Effort& effort) {
  return std::make_unique<Cut>(hidden, emission, effort);
}

}  // namespace mrf2d
