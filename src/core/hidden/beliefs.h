// Class probabilities at every site, and the potentials that they exert on their neighbours.
// Each class and colour has its own plane, so the neighbours of a run of sites form a run too.
#ifndef MRF2D_CORE_BELIEFS_H
#define MRF2D_CORE_BELIEFS_H

#include <vector>

#include "hidden/hidden_field.h"

namespace mrf2d {

class Beliefs {
 public:
  explicit Beliefs(const HiddenField& hidden);

  // Makes each site sure of its label.
  void take_labels();

  // Adds the neighbours' expected potentials at a batch's `sites` to its rows.
  void add_potentials(const Site* sites, Index size, double* rows) const;

  // Writes them, at a strength of 1, to float rows.
  void sum_neighbours(const Site* sites, Index size, float* out) const;

  // A batch's evidence as floats, less that of each site's best class: a row for each class.
  struct Evidence {
    const float* first;
    Index stride;
  };
  static Evidence narrow(Batch& batch);

  // Leaves the probabilities in a batch's float rows, good to about 1e-5. If `alone`, the
  // neighbours have no say.
  void weigh(Evidence evidence, Batch& batch, const Site* sites, Index size, bool alone) const;

  // Copies them to its rows.
  static void widen(Batch& batch);

  // Takes a batch's float rows as the new probabilities, and returns how much of them moved.
  double update(Batch& batch, const Site* sites, Index size);

  // The expected share of equal pairs under a Potts prior, from a sample of them.
  double agreement() const;

 private:
  Index slot_of(const Site site) const { return site % n_colours_ * plane_ + site / n_colours_; }
  // From a site's slot to those of its neighbours.
  const Index* steps_from(const Site site) const {
    return steps_.data() + Index{site % n_colours_} * hidden_.law().n_neighbours();
  }

  // Calls visit(begin, end) on each stretch of `sites` whose slots are consecutive.
  template <class Visit>
  void for_runs(const Site* sites, Index size, Visit visit) const;
  void sum_plain(const Site* sites, Index size, float* out) const;
  void sum_any(const Site* sites, Index size, float* out) const;

  const HiddenField& hidden_;
  Index n_labels_;
  Site n_colours_;
  Index plane_;                 // slots of one colour
  Index layer_;                 // slots of one class
  LargeVector<float> beliefs_;  // zero outside the region
  std::vector<Index> steps_;    // [colour][neighbour]
  bool potts_ = false;
  std::vector<float> potentials_;  // [neighbour] if potts_, else [neighbour][label][its label]
};

}  // namespace mrf2d

#endif
