// Direct sampling (Mariethoz, Renard and Straubhaar 2010), plain and on one thread, as a peer.
#include <Rcpp/Lightest>
#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

namespace {

struct Lag {
  int row;
  int column;
  int label;
};

std::vector<int> shuffled(const int n) {
  std::vector<int> order(n);
  std::iota(order.begin(), order.end(), 0);
  for (int i = n; i > 1; --i) std::swap(order[i - 1], order[int(R::unif_rand() * i)]);
  return order;
}

std::vector<Lag> lags_by_length(const int reach) {
  std::vector<Lag> lags;
  for (int column = -reach; column <= reach; ++column) {
    for (int row = -reach; row <= reach; ++row) lags.push_back({row, column, 0});
  }
  std::stable_sort(lags.begin(), lags.end(), [](const Lag& a, const Lag& b) {
    return a.row * a.row + a.column * a.column < b.row * b.row + b.column * b.column;
  });
  return lags;
}

}  // namespace

// Each pixel, in random order, takes the label of the first place in `image` where at most
// `threshold` of its nearest known `neighbours` differ, or of the best in `fraction` of the image.
// [[Rcpp::export]]
Rcpp::IntegerMatrix direct_sampling(const Rcpp::IntegerMatrix& image, const int rows,
                                    const int columns, const int neighbours = 30,
                                    const double threshold = 0.05, const double fraction = 0.5) {
  const int height = image.nrow();
  const int width = image.ncol();
  const int* labels = image.begin();
  const std::vector<Lag> lags = lags_by_length(std::min(height, width) / 4);
  std::vector<Lag> places;
  for (const int at : shuffled(height * width)) {
    places.push_back({at % height, at / height, labels[at]});
  }
  Rcpp::IntegerMatrix field(rows, columns);
  field.fill(-1);
  std::vector<int> offsets;
  std::vector<int> wanted;
  for (const int pixel : shuffled(rows * columns)) {
    offsets.clear();
    wanted.clear();
    Lag low{};
    Lag high{};
    for (const Lag& lag : lags) {
      const int row = pixel % rows + lag.row;
      const int column = pixel / rows + lag.column;
      if (row < 0 || row >= rows || column < 0 || column >= columns) continue;
      if (field(row, column) < 0) continue;
      offsets.push_back(lag.row + height * lag.column);
      wanted.push_back(field(row, column));
      low = {std::min(low.row, lag.row), std::min(low.column, lag.column), 0};
      high = {std::max(high.row, lag.row), std::max(high.column, lag.column), 0};
      if (int(offsets.size()) == neighbours) break;
    }
    const int n = int(offsets.size());
    const int good_enough = int(threshold * n);
    int fewest = n + 1;
    auto next = std::size_t(R::unif_rand() * double(places.size()));
    for (int left = int(fraction * height * width); left > 0 && fewest > good_enough; --left) {
      if (++next == places.size()) next = 0;
      const Lag& place = places[next];
      if (place.row + low.row < 0 || place.row + high.row >= height) continue;
      if (place.column + low.column < 0 || place.column + high.column >= width) continue;
      const int* centre = labels + place.row + height * place.column;
      int misses = 0;
      for (int k = 0; k < n && misses < fewest; ++k) misses += int(centre[offsets[k]] != wanted[k]);
      if (misses >= fewest) continue;
      fewest = misses;
      field[pixel] = place.label;
    }
  }
  return field;
}
