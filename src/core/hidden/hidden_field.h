// What emissions and labellers share: the labels, their law, and a way to visit their sites.
#ifndef MRF2D_CORE_HIDDEN_FIELD_H
#define MRF2D_CORE_HIDDEN_FIELD_H

#include <functional>
#include <optional>
#include <vector>

#include "hidden/emission.h"
#include "model/conditional.h"

namespace mrf2d {

class HiddenField {
 public:
  // `field` marks the region and holds the starting labels. Its fixed sites keep theirs.
  // `potentials` has no alpha: that is the emission's part.
  HiddenField(Field field, const Potentials& potentials, Runtime& runtime);
  HiddenField(const HiddenField&) = delete;  // its law points into it
  HiddenField& operator=(const HiddenField&) = delete;

  Field& field() { return field_; }
  const Field& field() const { return field_; }
  Runtime& runtime() const { return runtime_; }

  // The region's sites, sorted by colour, so that no two in a batch interact.
  const LargeVector<Site>& sites() const { return sites_; }

  // Calls visit(pixel, number) on the region's pixels in their own order; `number` is in sites().
  template <class Visit>
  void for_region(const double cost, Visit visit) const {
    std::vector<Index> next = colour_starts_;
    for_colours(cost, [&](Index pixel, Site, Index colour) { visit(pixel, next[colour]++); });
  }

  // The law before its pair potentials are multiplied by the strength.
  const Potentials& potentials() const { return potentials_; }
  const Conditional& law() const { return law_; }
  double strength() const { return strength_; }
  void set_strength(const double strength) { strength_ = strength; }
  std::vector<double> scaled_theta(double strength) const;

  // Adds the potentials that the neighbours' labels exert on `sites` to a batch's rows.
  void add_potentials(const Site* sites, Index size, double* rows) const;

  // Gives each site the class with the highest entry, and returns how many changed.
  double assign_best(const Batch& batch, const Site* sites, Index size);

  // Gets a loaded batch and its sites; returns a number to add up.
  using Visit = std::function<double(Batch&, const Site*, Index)>;
  struct Sums {
    double total;
    Moments moments;
  };
  // Visits all batches, a colour at a time. In them, fixed sites can have no other class.
  Sums sweep(Emission& emission, const Visit& visit);

  // Copies a batch's rows to its pixels in the pixels x classes array `out`.
  void write_rows(Batch& batch, const Site* sites, Index size, double* out) const;

 private:
  template <class Visit>
  void for_colours(const double cost, Visit visit) const {
    const Lattice& lattice = field_.lattice;
    lattice.for_runs(0, lattice.n_pixels(), [&](const Index pixel, const Index site, Index length) {
      Index colour = site % n_colours_;
      runtime_.for_stretches(length, cost, [&](const Index begin, const Index end) {
        for (Index i = begin; i < end; ++i, colour = colour + 1 == n_colours_ ? 0 : colour + 1) {
          if (field_.labels[site + i] != field_.outside) visit(pixel + i, Site(site + i), colour);
        }
      });
    });
  }

  void hold_fixed(Batch& batch, const Site* sites, Index size) const;

  Field field_;
  Runtime& runtime_;
  Potentials potentials_;
  Conditional law_;
  double strength_ = 1;
  Index n_colours_;
  LargeVector<Site> sites_;
  std::vector<Index> colour_starts_;  // and the end of the last
};

}  // namespace mrf2d

#endif
