// Dead-end elimination (Desmet et al. 1992). A pixel whose best label leads by more than its open
// neighbours could make up is settled, and then counts as known to them, so that they may follow.
// No mode is lost, and no move of the open pixels could gain by taking settled ones along.
#ifndef MRF2D_CORE_PERSISTENCY_H
#define MRF2D_CORE_PERSISTENCY_H

#include <optional>
#include <vector>

#include "solvers/energy.h"

namespace mrf2d {

// For each link, the potential of an equal pair less that of an unequal one, if that is all.
std::optional<std::vector<double>> link_strengths(const Field& field, const Energy& energy);

// Gives the settled pixels their labels, and lists the other free sites in order. It settles none
// unless the potentials are Potts's and the edges free.
LargeVector<Site> settle_sure_sites(Field& field, const Energy& energy, Runtime& runtime);

}  // namespace mrf2d

#endif
