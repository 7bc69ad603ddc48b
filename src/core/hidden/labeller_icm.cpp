// Iterated conditional modes: each site in turn takes its likeliest label.
#include "hidden/labeller.h"

namespace mrf2d {
namespace {

class Icm final : public Labeller {
 public:
  using Labeller::Labeller;

  Moments step() override {
    const HiddenField::Visit take_modes = [&](Batch& batch, const Site* sites, const Index size) {
      add_potentials(sites, size, batch.row(0));
      return hidden_.assign_best(batch, sites, size);
    };
    for (Index done = 0; done < effort_.sweeps; ++done) {
      if (hidden_.sweep(emission_, take_modes).total == 0) break;
    }
    return moments();
  }
};

}  // namespace

std::unique_ptr<Labeller> make_icm(HiddenField& hidden, Emission& emission, const Effort& effort) {
  return std::make_unique<Icm>(hidden, emission, effort);
}

}  // namespace mrf2d
