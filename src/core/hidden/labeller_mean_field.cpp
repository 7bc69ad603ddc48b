// Mean field: neighbours contribute their probabilities in place of one label.
#include <algorithm>
#include <utility>

#include "hidden/beliefs.h"
#include "hidden/labeller.h"

namespace mrf2d {
namespace {

// For sweeps that bring their own evidence.
class NoEmission final : public Emission {
 public:
  explicit NoEmission(const int n_classes) : n_classes_(n_classes) {}
  std::unique_ptr<Batch> make_batch() override { return std::make_unique<Empty>(n_classes_); }

 private:
  struct Empty final : Batch {
    using Batch::Batch;
    void load(Index /*first*/, Index /*size*/) override {}
  };

  int n_classes_;
};

class MeanField final : public Labeller {
 public:
  using Labeller::Labeller;

  void start(const bool has_labels) override {
    if (emission_.n_moments() == 0) keep_evidence();
    if (has_labels) return beliefs_.take_labels();
    sweep([&](Batch& batch, const Site* sites, const Index size) {
      believe(batch, sites, size, true);
      return beliefs_.update(batch, sites, size);
    });
  }

  Moments step() override {
    const HiddenField::Visit update = [&](Batch& batch, const Site* sites, const Index size) {
      believe(batch, sites, size, false);
      if (kept_.empty()) {
        Beliefs::widen(batch);
        batch.add_moments();
      }
      return beliefs_.update(batch, sites, size);
    };
    // Small movements are not worth a pass of their own: the next step brings one.
    for (Index done = 1;; ++done) {
      HiddenField::Sums sums = sweep(update);
      movement_ = sums.total / double(hidden_.sites().size());
      if (done >= effort_.sweeps || movement_ < 1e-2) return std::move(sums.moments);
    }
  }

  bool settled() const override { return movement_ < 1e-4; }

  void finish(double* probabilities) override {
    hidden_.sweep(emission_, [&](Batch& batch, const Site* sites, const Index size) {
      add_potentials(sites, size, batch.row(0));
      if (probabilities != nullptr) {
        batch.normalise();
        hidden_.write_rows(batch, sites, size, probabilities);
      }
      return hidden_.assign_best(batch, sites, size);
    });
  }

  double agreement() const override { return beliefs_.agreement(); }

  // Unless it is held out, a pixel vouches for itself through its neighbours, and spare classes
  // gain by fitting noise.
  double log_pseudo_likelihood(const bool held_out) override {
    if (held_out) hold_out();
    return Labeller::log_pseudo_likelihood(false);
  }

 private:
  Index number_of(const Site* sites) const { return sites - hidden_.sites().data(); }

  Index kept_stride() const { return Index(hidden_.sites().size()) + batch_size; }

  // An emission that learns nothing has the same evidence for every sweep.
  void keep_evidence() {
    kept_.resize(kept_stride() * hidden_.field().n_labels);
    hidden_.sweep(emission_, [&](Batch& batch, const Site* sites, const Index size) {
      const auto [first, stride] = Beliefs::narrow(batch);
      for (Index k = 0; k < batch.n_classes(); ++k) {
        std::copy_n(first + k * stride, size, &kept_[k * kept_stride() + number_of(sites)]);
      }
      return 0.0;
    });
  }

  // A sweep whose visits call believe(), and do not read the batch's rows.
  HiddenField::Sums sweep(const HiddenField::Visit& visit) {
    NoEmission none(hidden_.field().n_labels);
    return hidden_.sweep(kept_.empty() ? emission_ : none, visit);
  }

  void believe(Batch& batch, const Site* sites, const Index size, const bool alone) const {
    const auto evidence = kept_.empty()
                              ? Beliefs::narrow(batch)
                              : Beliefs::Evidence{&kept_[number_of(sites)], kept_stride()};
    beliefs_.weigh(evidence, batch, sites, size, alone);
  }

  void add_potentials(const Site* sites, const Index size, double* rows) const override {
    if (held_out_.empty()) return beliefs_.add_potentials(sites, size, rows);
    const auto n_sites = Index(hidden_.sites().size());
    for (Index k = 0; k < hidden_.field().n_labels; ++k) {
      add_multiple(rows + k * batch_size, 1, &held_out_[k * n_sites + number_of(sites)], size);
    }
  }

  // Finds each site's potentials from a mean field that has not seen the fifth in which it lies.
  void hold_out() {
    constexpr int n_folds = 5;
    constexpr int n_passes = 4;
    const auto n_sites = Index(hidden_.sites().size());
    const int n_classes = hidden_.field().n_labels;
    std::vector<std::uint8_t> folds;
    for (const Site site : hidden_.sites()) folds.push_back(scramble(site) % n_folds);
    LargeVector<double> potentials(n_sites * n_classes);
    for (int fold = 0; fold < n_folds; ++fold) {
      for (int pass = 0; pass <= n_passes; ++pass) {
        sweep([&](Batch& batch, const Site* sites, const Index size) {
          const Index first = number_of(sites);
          std::array<Index, batch_size> unseen{};
          Index count = 0;
          for (Index i = 0; i < size; ++i) {
            unseen[count] = i;
            count += Index(folds[first + i] == fold);
          }
          if (pass < n_passes) {
            believe(batch, sites, size, pass == 0);
            for (int k = 0; k < n_classes; ++k) {
              for (Index j = 0; j < count; ++j) batch.float_row(k)[unseen[j]] = 0;
            }
            return beliefs_.update(batch, sites, size);
          }
          beliefs_.sum_neighbours(sites, size, batch.float_row(0));
          for (int k = 0; k < n_classes; ++k) {
            for (Index j = 0; j < count; ++j) {
              potentials[k * n_sites + first + unseen[j]] =
                  hidden_.strength() * batch.float_row(k)[unseen[j]];
            }
          }
          return 0.0;
        });
      }
    }
    held_out_ = std::move(potentials);
  }

  Beliefs beliefs_{hidden_};
  double movement_ = 0;
  LargeVector<float> kept_;       // [class][site]
  LargeVector<double> held_out_;  // [class][site], in place of the beliefs' potentials
};

}  // namespace

std::unique_ptr<Labeller> make_mean_field(HiddenField& hidden, Emission& emission,
                                          const Effort& effort) {
  return std::make_unique<MeanField>(hidden, emission, effort);
}

}  // namespace mrf2d
