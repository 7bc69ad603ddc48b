// Free pixels in groups that do not interact, each in an order that keeps neighbours close.
#ifndef MRF2D_CORE_BANDS_H
#define MRF2D_CORE_BANDS_H

#include <cstdint>
#include <optional>
#include <vector>

#include "model/free_pixels.h"

namespace mrf2d {

// The pixels order[begin..end). No edge reaches back more than `memory` of them; that is at
// least 1.
struct Band {
  Index size() const { return end - begin; }

  Index begin;
  Index end;
  int memory;
};

struct Bands {
  std::vector<Band> bands;
  std::vector<std::int32_t> order;
  std::vector<std::int32_t> places;  // each free pixel's index in `order`
};

// Nothing if the labels of some band's memory would take more than `most_states` values.
std::optional<Bands> find_bands(const FreePixels& law, const Point& sides, double most_states,
                                Runtime& runtime);

}  // namespace mrf2d

#endif
