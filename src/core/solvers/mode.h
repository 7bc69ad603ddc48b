// A likely field under any potentials, where the likeliest is out of reach.
#ifndef MRF2D_CORE_MODE_H
#define MRF2D_CORE_MODE_H

#include "model/conditional.h"

namespace mrf2d {

// R has their names in `search_names`. The last is `cut`, and `anneal` too if cuts fall short.
enum class ModeSearch { icm, cut, anneal, best };

// Gives each free pixel the label that its site term favours.
void favour_own_terms(Field& field, const Potentials& potentials, Runtime& runtime);

// Does so where that makes the field likelier, under a Potts law whose pixels have terms of their
// own. Expansions alone keep some of the noise of a poor start.
void try_own_terms(Field& field, const Potentials& potentials, Runtime& runtime);

// Never lowers the probability of `field`, and leaves no pixel that would gain by a change alone.
// Returns the method that ran.
ModeSearch search_mode(Field& field, const Potentials& potentials, ModeSearch method,
                       Runtime& runtime);

}  // namespace mrf2d

#endif
