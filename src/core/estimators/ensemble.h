// A chain for each field of a sample, all at one vector of parameters.
#ifndef MRF2D_CORE_ENSEMBLE_H
#define MRF2D_CORE_ENSEMBLE_H

#include <deque>
#include <vector>

#include "samplers/chain.h"
#include "terms/terms.h"

namespace mrf2d {

class Ensemble {
 public:
  using Labels = std::vector<LargeVector<Label>>;  // by field

  // The chains start at the fields of `sample`.
  Ensemble(std::vector<Observed> sample, Space space, Method method, std::uint64_t seed,
           Runtime& runtime);

  Index n_parameters() const { return space_.size(); }
  Index n_fields() const { return Index(chains_.size()); }
  const Field& field(const Index i) const { return chains_[i].field(); }

  void set_parameters(const double* parameters);

  void copy_labels(Labels& to) const;
  void set_labels(const Labels& labels);

  // Gives every free pixel an independent uniform label.
  void randomise();

  void run(Index cycles, bool count_steps = false);

  // The sufficient statistics of the parameters, summed over the present fields.
  std::vector<double> statistics() const;

 private:
  Space space_;
  Runtime& runtime_;
  std::vector<Terms> terms_;
  std::vector<Law> laws_;
  std::deque<Chain> chains_;
};

}  // namespace mrf2d

#endif
