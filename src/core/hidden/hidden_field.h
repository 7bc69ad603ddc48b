// The E-step of a Gaussian mixture over a hidden field, by conditional modes or by mean field.
#ifndef MRF2D_CORE_HIDDEN_FIELD_H
#define MRF2D_CORE_HIDDEN_FIELD_H

#include <functional>
#include <optional>
#include <vector>

#include "hidden/mean_field.h"

namespace mrf2d {

class HiddenField {
 public:
  // `field` marks the region, and holds the labels until start() replaces them.
  HiddenField(Field field, const Image& image, bool mean_field, Runtime& runtime);
  HiddenField(const HiddenField&) = delete;  // its parts point into it
  HiddenField& operator=(const HiddenField&) = delete;

  const Field& field() const { return field_; }
  const Observations& data() const { return data_; }

  void set_potentials(const double* theta);

  // Classifies each pixel by its value alone.
  void start(const Mixture& mixture);

  // Moments (see Batch) under probabilities that ignore the neighbours.
  std::vector<double> independent_moments(const Mixture& mixture);

  // Up to `sweeps` passes of the chosen method, then the moments under its probabilities.
  std::vector<double> expect(const Mixture& mixture, Index sweeps);

  // Whether the last expect() left the mean field all but unchanged.
  bool settled() const { return movement_ < 1e-4; }

  double agreement(const double strength) const {
    return mean_field_->agreement(data_.sites, strength);
  }

  // The sum over pixels of the log-density of each value given the neighbours' classes.
  // Only the pixels of `fold` count, unless it is negative.
  double log_pseudo_likelihood(const Mixture& mixture, int fold = -1);

  // The same sum, from mean fields that have not seen the pixel's own value. Otherwise a pixel
  // vouches for itself through its neighbours, and spare classes gain by fitting noise.
  // Overwrites the mean field.
  double cross_validate(const Mixture& mixture);

  // Fills the region's pixels in the pixels x classes array `out`.
  void write_probabilities(const Mixture& mixture, double* out);

 private:
  // Gets a batch of log-densities and its sites; returns a number to add up.
  using Visit = std::function<double(Batch&, const Site*, Index)>;

  // Visits all batches, a colour at a time. Gives the sum, followed by any moments.
  std::vector<double> sweep(const Mixture& mixture, const Visit& visit);
  void add_potentials(const Site* sites, Index size, double* rows) const;
  double assign_best(const Batch& batch, const Site* sites, Index size);

  Field field_;
  Runtime& runtime_;
  Observations data_;
  std::optional<Conditional> law_;
  std::optional<MeanField> mean_field_;
  double movement_ = 0;
};

}  // namespace mrf2d

#endif
