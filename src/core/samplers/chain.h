// A Markov chain on a field: holds the law and the random stream, and picks the sampler.
#ifndef MRF2D_CORE_CHAIN_H
#define MRF2D_CORE_CHAIN_H

#include <memory>
#include <optional>
#include <vector>

#include "samplers/sampler.h"

namespace mrf2d {

class Chain {
 public:
  Chain(Field field, Method method, std::uint64_t seed, Runtime& runtime);
  Chain(const Chain&) = delete;  // its samplers point into it
  Chain& operator=(const Chain&) = delete;

  const Field& field() const { return field_; }

  // The arrays with an entry per pixel must outlive the chain's runs; the others are copied.
  void set_potentials(const Potentials& potentials);
  // After that, changes theta alone, which is cheaper.
  void set_theta(const double* theta);

  // Lets the fastest method take clusters wherever they serve, and not only where they repay their
  // cost. It holds from the next potentials on.
  void prefer_clusters() { prefers_clusters_ = true; }

  // From the next potentials on, block sweeps add to `tally`, and field() falls behind them. Null
  // ends that.
  void keep_tally(EqualPairs* tally) {
    tally_ = tally;
    update_field();
  }

  // Goes back to labels that its field has had.
  void set_labels(const LargeVector<Label>& labels) {
    std::copy(labels.begin(), labels.end(), field_.labels.begin());
    up_to_date_ = nullptr;
  }

  // Gives every pixel in the region an independent uniform label.
  void randomise();
  // The same, but fixed pixels keep theirs.
  void randomise_free();

  void run(Index cycles, bool count_steps = false);

 private:
  void choose_samplers();
  void use(Method method);
  void update_field();

  Field field_;
  Method method_;
  bool prefers_clusters_ = false;
  Random random_;
  Runtime& runtime_;
  std::optional<Conditional> law_;
  std::vector<std::unique_ptr<Sampler>> samplers_{sampler_kinds().size()};
  std::vector<Sampler*> in_use_;       // a cycle runs each in turn
  Sampler* up_to_date_ = nullptr;      // the sampler that has seen the field's present labels
  Sampler* ahead_of_field_ = nullptr;  // the one that has yet to hand its labels back
  EqualPairs* tally_ = nullptr;
};

}  // namespace mrf2d

#endif
