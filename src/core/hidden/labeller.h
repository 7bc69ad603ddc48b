// A labeller turns an emission's evidence and the labels' law into labels and probabilities.
// By default a site's probabilities are those given its evidence and its neighbours' labels.
#ifndef MRF2D_CORE_LABELLER_H
#define MRF2D_CORE_LABELLER_H

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "hidden/hidden_field.h"

namespace mrf2d {

struct Effort {
  Index sweeps;        // the most passes over the sites in one step
  std::uint64_t seed;  // for labellers that draw
};

class Labeller {
 public:
  Labeller(HiddenField& hidden, Emission& emission, const Effort& effort)
      : hidden_(hidden), emission_(emission), effort_(effort) {}
  virtual ~Labeller() = default;

  // Starts from the field's labels or, if it has none yet, from each pixel's evidence alone.
  virtual void start(bool has_labels);

  // Improves the labels, and gives the emission's moments under the new probabilities.
  virtual Moments step() = 0;

  // Whether the last step left all but nothing to improve.
  virtual bool settled() const { return true; }

  // Leaves the final labels in the field, and fills the region's pixels in the pixels x classes
  // array `probabilities` unless that is null.
  virtual void finish(double* probabilities);

  // The expected share of equal pairs, each counted by its weight.
  virtual double agreement() const;

  // The sum over pixels of the log-density of each value given the neighbours' classes.
  // With `held_out`, a labeller that can finds those classes without the value, and is then spent.
  virtual double log_pseudo_likelihood(bool held_out);

 protected:
  // Adds the neighbours' potentials at `sites` to a batch's rows.
  virtual void add_potentials(const Site* sites, const Index size, double* rows) const {
    hidden_.add_potentials(sites, size, rows);
  }

  // Turns a batch's evidence into probabilities.
  void weigh(Batch& batch, const Site* sites, const Index size) const {
    add_potentials(sites, size, batch.row(0));
    batch.normalise();
  }

  Moments moments();

  HiddenField& hidden_;
  Emission& emission_;
  Effort effort_;
};

std::unique_ptr<Labeller> make_labeller(const std::string& name, HiddenField& hidden,
                                        Emission& emission, const Effort& effort);

using MakeLabeller = std::unique_ptr<Labeller>(HiddenField&, Emission&, const Effort&);

// All that the rest of the package knows of a labeller.
struct LabellerEntry {
  std::string name;  // as a `method` in R
  MakeLabeller* make;
  bool soft;    // it has probabilities of its own, and not only labels
  bool random;  // it draws, and is run as a chain
  int layers;   // the doubles that it adds for each pixel
};

std::vector<LabellerEntry> labellers();

}  // namespace mrf2d

#endif
