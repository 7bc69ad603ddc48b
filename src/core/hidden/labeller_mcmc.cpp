// A Gibbs sampler. Each step draws all labels once. A site's final probabilities are the average,
// since the last start, of those that it drew from.
#include "hidden/labeller.h"

namespace mrf2d {
namespace {

class Mcmc final : public Labeller {
 public:
  using Labeller::Labeller;

  void start(const bool has_labels) override {
    Labeller::start(has_labels);
    sums_.assign(stride_ * hidden_.field().n_labels, 0);
    n_steps_ = 0;
  }

  Moments step() override {
    const std::uint64_t seed = random_.next();
    const HiddenField::Visit draw = [&](Batch& batch, const Site* sites, const Index size) {
      weigh(batch, sites, size);
      Random random(stream_seed(seed, sites[0]));
      // Each class in turn takes its probability from what is left of a uniform number.
      std::array<double, batch_size> left{};
      std::array<int, batch_size> drawn{};
      for (Index i = 0; i < size; ++i) left[i] = unit_interval(random.bits());
      for (int k = 0; k < batch.n_classes(); ++k) {
        const double* row = batch.row(k);
        add_multiple(sums_of(sites, k), 1, row, size);
        if (k + 1 == batch.n_classes()) break;
        for (Index i = 0; i < batch_size; ++i) {
          left[i] -= row[i];
          drawn[i] += int(left[i] > 0);
        }
      }
      std::fill_n(batch.row(0), batch.n_classes() * batch_size, 0);
      for (Index i = 0; i < size; ++i) {
        batch.row(drawn[i])[i] = 1;
        hidden_.field().labels[sites[i]] = static_cast<Label>(drawn[i]);
      }
      batch.add_moments();
      return 0.0;
    };
    ++n_steps_;
    return hidden_.sweep(emission_, draw).moments;
  }

  void finish(double* probabilities) override {
    hidden_.sweep(emission_, [&](Batch& batch, const Site* sites, const Index size) {
      for (int k = 0; k < batch.n_classes(); ++k) {
        for (Index i = 0; i < size; ++i) batch.row(k)[i] = sums_of(sites, k)[i] / n_steps_;
      }
      if (probabilities != nullptr) hidden_.write_rows(batch, sites, size, probabilities);
      return hidden_.assign_best(batch, sites, size);
    });
  }

 private:
  double* sums_of(const Site* sites, const int k) {
    return &sums_[k * stride_ + (sites - hidden_.sites().data())];
  }

  Random random_{effort_.seed};
  Index stride_ = Index(hidden_.sites().size());
  LargeVector<double> sums_;
  double n_steps_ = 0;
};

}  // namespace

std::unique_ptr<Labeller> make_mcmc(HiddenField& hidden, Emission& emission, const Effort& effort) {
  return std::make_unique<Mcmc>(hidden, emission, effort);
}

}  // namespace mrf2d
