#include "lattice/lattice.h"

#include <cstdlib>
#include <optional>

namespace mrf2d {
namespace {

// The shortest step that does what `position` does, or nothing if it always leaves the lattice.
std::optional<Point> step_within(const Point& sides, Point position, const bool periodic) {
  for (int axis = 0; axis < 3; ++axis) {
    const Index side = sides[axis];
    Index& along = position[axis];
    if (periodic) {
      along = (along % side + side) % side;
      if (along > side / 2) along -= side;
    } else if (std::abs(along) >= side) {
      return std::nullopt;
    }
  }
  return position;
}

Index dot(const Point& a, const Point& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

}  // namespace

Lattice::Lattice(const Point& sides, const std::vector<Point>& positions, const bool periodic)
    : sides_(sides), periodic_(periodic), n_positions_(static_cast<int>(positions.size())) {
  std::vector<Point> steps;
  steps.reserve(positions.size());
  links_.reserve(positions.size());
  offsets_.reserve(2 * positions.size());
  for (int r = 0; r < n_positions_; ++r) {
    const std::optional<Point> step = step_within(sides, positions[r], periodic);
    if (!step) continue;
    if (*step == Point{}) {
      loops_.push_back(r);
      continue;
    }
    for (int axis = 0; axis < 3; ++axis) {
      reach_[axis] = std::max(reach_[axis], std::abs((*step)[axis]));
    }
    steps.push_back(*step);
    links_.push_back({r, 0});
  }

  // Free edges share one gap between columns. Odd strides let nearest neighbours take two colours.
  const auto padded = [&](const int axis) {
    return (sides[axis] + (periodic ? 2 : 1) * reach_[axis]) | 1;
  };
  strides_ = {1, padded(0), padded(0) * padded(1)};
  first_ = dot(reach_, strides_);
  end_ = site_of(n_pixels() - 1) + 1;

  for (std::size_t l = 0; l < links_.size(); ++l) {
    links_[l].offset = dot(steps[l], strides_);
    offsets_.push_back(links_[l].offset);
    offsets_.push_back(-links_[l].offset);
  }
}

Index Lattice::n_colours() const {
  Index modulus = 1;
  const auto joins_one_colour = [&](const Link& link) { return link.offset % modulus == 0; };
  while (std::any_of(links_.begin(), links_.end(), joins_one_colour)) ++modulus;
  return modulus;
}

bool Lattice::on_seam(const Index site) const {
  const Point at = point_of(site);
  for (int axis = 0; axis < 3; ++axis) {
    if (at[axis] >= sides_[axis] - reach_[axis]) return true;
  }
  return false;
}

std::vector<Ghost> Lattice::ghosts() const {
  std::vector<Ghost> found;
  if (!periodic_) return found;
  const auto collect = [&](const Index begin, const Index end) {
    for (Index site = begin; site < end; ++site) {
      for_ghosts_of(site, [&](const Index ghost) {
        found.push_back({static_cast<Site>(ghost), static_cast<Site>(site)});
      });
    }
  };
  for_runs(0, n_pixels(), [&](Index, const Index site, const Index length) {
    const Index middle = site + reach_[0];
    collect(site, middle);
    const std::size_t before_middle = found.size();
    const Index tail = site + length - reach_[0];
    // If the first site between the column's ends has no ghost, none of them has.
    collect(middle, std::min(middle + 1, tail));
    if (found.size() > before_middle) collect(middle + 1, tail);
    collect(tail, site + length);
  });
  return found;
}

}  // namespace mrf2d
