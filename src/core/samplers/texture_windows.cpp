#include "samplers/texture_windows.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace mrf2d {

WindowPatterns::Scan WindowPatterns::scan(const Window& window, const Field& field,
                                          Runtime& runtime) {
  const Lattice& lattice = field.lattice;
  const int n_groups = 1 + *std::max_element(window.groups.begin(), window.groups.end());
  Scan found{{{0, 1}}, LargeVector<Pattern>(field.labels.size(), none), {}};
  for (const int position : window.positions) {
    found.pixels.push_back(
        {lattice.links()[position].offset, found.pixels.back().place * n_groups});
  }
  found.counts.resize(Index{found.pixels.back().place} * n_groups);
  runtime.for_stretches(lattice.n_pixels(), 10, [&](const Index begin, const Index end) {
    lattice.for_pixels(begin, end, [&](Index, const Index site) {
      int pattern = 0;
      for (const Pixel& pixel : found.pixels) {
        const Label label = field.labels[site + pixel.offset];
        if (label == field.outside) return;
        pattern += window.groups[label] * pixel.place;
      }
      found.patterns[site] = static_cast<Pattern>(pattern);
      ++found.counts[pattern];
    });
  });
  return found;
}

WindowPatterns::WindowPatterns(const Window& window, const std::vector<double>& wanted, Scan found,
                               const CountLogs& logs)
    : groups_(window.groups),
      pixels_(std::move(found.pixels)),
      patterns_(std::move(found.patterns)),
      histogram_(wanted, found.counts, window.weight, logs) {}

std::optional<WindowPatterns> WindowPatterns::make(const Window& window, const Field& data,
                                                   const Field& draw, const double least,
                                                   const CountLogs& logs, Runtime& runtime) {
  const std::vector<double> wanted = scan(window, data, runtime).counts;
  if (std::accumulate(wanted.begin(), wanted.end(), 0.0) < least) return std::nullopt;
  return WindowPatterns(window, wanted, scan(window, draw, runtime), logs);
}

}  // namespace mrf2d
