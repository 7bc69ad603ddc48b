#include "samplers/bonds.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <numeric>

#include "model/potts.h"

namespace mrf2d {
namespace {

constexpr Index stretch_words = 128;

// For each byte, how many of its bits up to each place are clear.
constexpr auto clear_bits = [] {
  std::array<std::array<Site, 8>, 256> counts{};
  for (unsigned byte = 0; byte < counts.size(); ++byte) {
    Site count = 0;
    for (unsigned bit = 0; bit < 8; ++bit) counts[byte][bit] = count += (~byte >> bit) & 1U;
  }
  return counts;
}();

Site find_root(Site* parents, const Site start) {
  // Most paths are short: two steps without a test spare most mispredicted branches.
  Site root = parents[parents[start]];
  while (parents[root] != root) root = parents[root] = parents[parents[root]];
  return parents[start] = root;
}

inline void join(Site* parents, const Site a, const Site b) {
  const Site root_a = find_root(parents, a);
  const Site root_b = find_root(parents, b);
  parents[std::max(root_a, root_b)] = std::min(root_a, root_b);
}

std::uint8_t leading_byte(const float chance) {
  return static_cast<std::uint8_t>(std::min(255, int(256 * chance)));
}

}  // namespace

Bonds::Bonds(const Field& field, Runtime& runtime)
    : field_(field),
      runtime_(runtime),
      first_(field.lattice.first_site()),
      n_words_((field.lattice.n_sites() - first_ + word_sites - 1) / word_sites),
      lead_(first_ / word_sites + 1),
      pixels_(n_words_),
      along_(lead_ + n_words_ + 1),
      drawn_(stretch_words),
      kinds_(field.lattice.links().size()),
      run_of_(first_ + n_words_ * word_sites),
      parents_(run_of_.size()) {
  std::iota(run_of_.begin(), run_of_.begin() + first_, 0);
  field.lattice.for_runs(0, field.lattice.n_pixels(), [&](Index, const Index site, Index length) {
    for (Index at = site - first_; length > 0;) {
      const Index count = std::min(length, word_sites - at % word_sites);
      pixels_[at / word_sites] |= ~std::uint64_t{0} >> (word_sites - count) << (at % word_sites);
      at += count;
      length -= count;
    }
  });
}

void Bonds::set_law(const Conditional& law) {
  const std::vector<double> strengths = attractions(law).value();
  const std::vector<Link>& links = field_.lattice.links();
  std::vector<int> order(links.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](const int a, const int b) {
    return std::abs(links[a].offset) < std::abs(links[b].offset);
  });
  for (std::size_t k = 0; k < kinds_.size(); ++k) {
    Kind& kind = kinds_[k];
    kind.offset = std::abs(links[order[k]].offset);
    if (law.is_weighted()) {
      weigh(kind, law, order[k], strengths[order[k]]);
    } else {
      kind.apart.assign(1, float(std::exp(-strengths[order[k]])));
      kind.bars.assign(word_sites, leading_byte(kind.apart[0]));
    }
  }
}

void Bonds::weigh(Kind& kind, const Conditional& law, const int link, const double strength) {
  const Lattice& lattice = field_.lattice;
  // A weight is kept at the first site of its pair.
  const double* weights =
      law.link_weights(link) + first_ - std::max<Index>(lattice.links()[link].offset, 0);
  kind.apart.resize(n_words_ * word_sites);
  kind.bars.resize(kind.apart.size());
  float* apart = kind.apart.data();
  std::uint8_t* bars = kind.bars.data();
  runtime_.for_pieces(Pieces(lattice.end_site() - first_, 1), [=](Index begin, const Index end) {
    for (Index i = begin; i < end; ++i) apart[i] = float(-strength * weights[i]);
    std::fill(apart + end, apart + (end + n_lanes - 1) / n_lanes * n_lanes, 0.0F);
    kernels().exponentiate(apart + begin, end - begin);
    std::transform(apart + begin, apart + end, bars + begin, leading_byte);
  });
}

Index Bonds::draw(Random& random) {
  const bool has_runs = !kinds_.empty() && kinds_[0].offset == 1;
  n_runs_ = first_;
  std::iota(parents_.begin(), parents_.begin() + first_, 0);
  for (Index begin = 0; begin < n_words_; begin += stretch_words) {
    const Index end = std::min(n_words_, begin + stretch_words);
    if (has_runs) {
      draw_words(kinds_[0], begin, end, random);
      for (Index word = begin; word < end; ++word) along_[lead_ + word] = drawn_[word - begin].made;
    }
    number_runs(begin, end);
    for (std::size_t k = has_runs ? 1 : 0; k < kinds_.size(); ++k) {
      draw_words(kinds_[k], begin, end, random);
      join_runs(kinds_[k].offset, begin, end);
    }
    runtime_.spend(double((end - begin) * word_sites) * (3 + 1.5 * double(kinds_.size())));
  }
  for (const Ghost& ghost : field_.ghosts) {
    join(parents_.data(), run_of_[ghost.site], run_of_[ghost.source]);
  }
  return number_clusters();
}

// Leaves in drawn_ the bonds from the pixels of these words back to earlier sites.
void Bonds::draw_words(const Kind& kind, const Index begin, const Index end, Random& random) {
  const Index step = kind.apart.size() > 1 ? 1 : 0;
  kernels().draw_bonds({&field_.labels[first_ + begin * word_sites], kind.offset, field_.outside,
                        &kind.bars[step * begin * word_sites], step * word_sites, end - begin,
                        random.next(), drawn_.data()});
  for (Index word = begin; word < end; ++word) {
    BondWord& drawn = drawn_[word - begin];
    for (std::uint64_t tied = drawn.tied; tied != 0; tied &= tied - 1) {
      const unsigned bit = __builtin_ctzll(tied);
      const float apart = kind.apart[step * (word * word_sites + bit)];
      const std::uint32_t bits = std::uint32_t{leading_byte(apart)} << 24U | random.bits() >> 8U;
      drawn.made |= std::uint64_t(unit_interval(bits) > apart) << bit;
    }
    drawn.made &= pixels_[word];
  }
}

void Bonds::number_runs(const Index begin, const Index end) {
  using Sites = Site __attribute__((vector_size(16)));
  Site* to = &run_of_[first_ + begin * word_sites];
  auto last = Site(n_runs_ - 1);
  for (Index word = begin; word < end; ++word) {
    std::uint64_t along = along_[lead_ + word];
#pragma GCC unroll 8
    for (int byte = 0; byte < 8; ++byte, along >>= 8U, to += 8) {
      const Site* starts = clear_bits[along & 0xffU].data();
      store(to, load<Sites>(starts) + last);
      store(to + 4, load<Sites>(starts + 4) + last);
      last += starts[7];
    }
  }
  std::iota(parents_.begin() + n_runs_, parents_.begin() + last + 1, Site(n_runs_));
  n_runs_ = Index{last} + 1;
}

void Bonds::join_runs(const Index offset, const Index begin, const Index end) {
  const Index back = (offset + word_sites - 1) / word_sites;
  const Index shift = back * word_sites - offset;
  Site* parents = parents_.data();
  std::array<std::array<Site, 2>, 2 * word_sites> merges;  // NOLINT(*-member-init): written first
  Index n_merges = 0;
  std::uint64_t carry = 0;
  for (Index word = begin; word < end; ++word) {
    const std::uint64_t made = drawn_[word - begin].made;
    const std::uint64_t* behind = &along_[lead_ + word - back];
    const std::uint64_t beside =
        along_[lead_ + word] & (behind[0] >> shift | behind[1] << 1U << (word_sites - 1 - shift));
    // Two runs that lie side by side need only their first bond. The sum carries each bond along.
    const std::uint64_t after = (made << 1U | carry) & beside;
    const std::uint64_t needless = after | (beside & ~(beside + after));
    carry = (made | needless) >> (word_sites - 1);
    const Site* runs = &run_of_[first_ + word * word_sites];
    for (std::uint64_t left = made & ~needless; left != 0; left &= left - 1) {
      const Index bit = __builtin_ctzll(left);
      // Most runs are still roots, and hang on their neighbour's parent with no search.
      const Site run = runs[bit];
      const Site own = parents[run];
      const Site other = parents[runs[bit - offset]];
      const Site hung = Site{0} - Site(own != run);
      parents[run] = other ^ ((own ^ other) & hung);
      merges[n_merges] = {own, other};
      n_merges += hung & Site(own != other);
    }
    if (n_merges < word_sites && word + 1 < end) continue;
    for (Index i = 0; i < n_merges; ++i) join(parents, merges[i][0], merges[i][1]);
    n_merges = 0;
  }
}

Index Bonds::number_clusters() {
  Site* parents = parents_.data();
  Site count = 0;
  runtime_.for_stretches(n_runs_, 1, [&](const Index begin, const Index end) {
    Site next = count;
    for (Index run = begin; run < end; ++run) {
      // A root takes the next number and then copies itself, with no branch.
      const Site parent = parents[run];
      parents[run] = next;
      next += Site(parent == run);
      parents[run] = parents[parent];
    }
    count = next;
  });
  return count;
}

}  // namespace mrf2d
