// The law of a site with many neighbours, read a strip at a time.
//
// A strip is a few consecutive sites. Each site keeps the code of the strip that starts there: a
// byte, with a digit per label. The neighbours are covered by strips, and for each a table turns
// its code into its share of the odds against label 0. The shares are factors where `Conditional`
// has products, and else logs.
//
// Codes count "outside" as label 0, which lets a byte hold more sites. Sites near the outside take
// those shares back, by a second set of codes and tables.
#ifndef MRF2D_CORE_STRIPS_H
#define MRF2D_CORE_STRIPS_H

#include <cstdint>
#include <vector>

#include "model/conditional.h"

namespace mrf2d {

class Strips {
 public:
  explicit Strips(Field& field) : field_(field) {}

  // `law` outlives the draws that follow.
  void set_law(const Conditional& law);
  // For when labels have changed other than by update().
  void forget_labels() { has_codes_ = false; }
  // Whether strips serve the coming `n_visits`. They are made ready once that repays its cost.
  bool prepare(Index n_visits);

  // Draws `n` sites in turn, last first, each as Conditional::draw() would from its random `bits`.
  void update(const Site* sites, const std::uint32_t* bits, Index n);

  // What an update reads around a site, in place of the labels.
  const std::uint8_t* codes() const { return &inside_.codes[lead]; }

 private:
  // The code of the strip from site s is at s + lead, so that those which hold s are a word at s.
  static constexpr Index lead = sizeof(std::uint64_t) - 1;

  struct Layer {
    LargeVector<std::uint8_t> codes;
    std::vector<double> tables;  // [strip][code][label - 1]
  };

  void lay_out();
  void find_outside();
  void tabulate();
  template <class Log>
  void fill_tables(Layer& layer, Log log) const;
  template <class Digits>
  void fill_codes(Layer& layer, Digits digits) const;
  template <int K, class Join>
  void update(const Site* sites, const std::uint32_t* bits, Index n, Join join);
  void copy_to_ghosts(Site site);
  double weights_from_logs(Index site, double* logs) const;

  Field& field_;
  const Conditional* law_ = nullptr;
  bool has_tables_ = false;
  bool has_codes_ = false;
  double forgone_ = 0;  // the nanoseconds that strips would have saved since they were last ready

  double visit_cost_ = 0;
  Index length_ = 0;
  Index n_codes_ = 0;
  std::uint64_t place_values_ = 0;  // a byte each: what a site counts for in the codes that hold it
  std::vector<int> in_memory_;      // the neighbours, by their offsets
  std::vector<Index> starts_;       // the strips' offsets: an even number of them
  Layer inside_;
  Layer outside_;
  std::vector<bool> is_near_outside_;  // by site
  std::vector<double> taken_back_;     // [site][label - 1], or NaN until it is needed; may be empty
};

}  // namespace mrf2d

#endif
