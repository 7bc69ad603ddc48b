// The patterns that a small window shows as it slides over a draw.
#ifndef MRF2D_CORE_TEXTURE_WINDOWS_H
#define MRF2D_CORE_TEXTURE_WINDOWS_H

#include <cstdint>
#include <optional>
#include <vector>

#include "lattice/field.h"
#include "samplers/texture_histogram.h"

namespace mrf2d {

// It has fewer than 2^16 patterns.
struct Window {
  std::vector<int> positions;  // of its other pixels from its first, among the lattice's
  std::vector<int> groups;     // by label: the window tells only these apart
  double weight;
};

class WindowPatterns {
 public:
  // Nothing if the window fits the data's region in fewer than `least` places.
  static std::optional<WindowPatterns> make(const Window& window, const Field& data,
                                            const Field& draw, double least, const CountLogs& logs,
                                            Runtime& runtime);

  Index n_pixels() const { return Index(pixels_.size()); }

  float cost_of_change(const Index site, const Label from, const Label to) const {
    const int step = groups_[to] - groups_[from];
    float cost = 0;
    if (step == 0) return cost;
    for (const Pixel& pixel : pixels_) {
      const int pattern = patterns_[site - pixel.offset];
      if (pattern != none) cost += histogram_.cost_of_move(pattern, pattern + step * pixel.place);
    }
    return cost;
  }

  void change(const Index site, const Label from, const Label to) {
    const int step = groups_[to] - groups_[from];
    if (step == 0) return;
    for (const Pixel& pixel : pixels_) {
      Pattern& pattern = patterns_[site - pixel.offset];
      if (pattern == none) continue;
      histogram_.move(pattern, pattern + step * pixel.place);
      pattern = static_cast<Pattern>(pattern + step * pixel.place);
    }
  }

 private:
  // A number whose digits are the groups of the window's pixels.
  using Pattern = std::uint16_t;
  static constexpr Pattern none = 0xffff;  // where the window leaves the region

  struct Pixel {
    Index offset;
    int place;  // the value of its digit
  };
  struct Scan {
    std::vector<Pixel> pixels;
    LargeVector<Pattern> patterns;
    std::vector<double> counts;
  };

  static Scan scan(const Window& window, const Field& field, Runtime& runtime);

  WindowPatterns(const Window& window, const std::vector<double>& wanted, Scan found,
                 const CountLogs& logs);

  std::vector<int> groups_;
  std::vector<Pixel> pixels_;
  LargeVector<Pattern> patterns_;  // by the site of the window's first pixel
  PatternHistogram histogram_;
};

}  // namespace mrf2d

#endif
