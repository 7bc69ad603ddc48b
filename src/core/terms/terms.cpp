#include "terms/terms.h"

#include <algorithm>
#include <map>
#include <utility>

namespace mrf2d {

using Maker = std::unique_ptr<Term>(const TermSource& source);
Maker make_pair_term, make_interaction_term, make_site_term;

Terms::Terms(const Field& field, const Family& family) : family_(family) {
  add("pairs", field, {});
}

void Terms::add(const std::string& kind, const Field& field, const Columns& columns) {
  static const std::map<std::string, Maker*> kinds{
      {"pairs", make_pair_term}, {"interaction", make_interaction_term}, {"alpha", make_site_term}};
  std::unique_ptr<Term> term = kinds.at(kind)({field, family_, columns, int(size_)});
  // A formula without columns adds nothing. The pairs stay, since they make theta.
  if (term->size() == 0 && !terms_.empty()) return;
  terms_.push_back(std::move(term));
  size_ += terms_.back()->size();
  most_gains_ += terms_.back()->most_gains();
}

bool Terms::varies_by_pixel() const {
  return std::any_of(terms_.begin(), terms_.end(),
                     [](const auto& term) { return term->varies_by_pixel(); });
}

void Terms::fill(const double* coefficients, const Lattice& lattice, Law& law) const {
  for (const auto& term : terms_) term->fill(coefficients, lattice, law);
}

void Terms::add_statistics(const Field& field, double* statistics, Runtime& runtime) const {
  for (const auto& term : terms_) term->add_statistics(field, statistics, runtime);
}

std::vector<double> Space::coefficients(const double* parameters) const {
  const auto n_active = Index(active.size());
  std::vector<double> moves(n_active);
  if (basis.empty()) std::copy_n(parameters, size(), moves.begin());
  for (Index p = 0; p < size() && !basis.empty(); ++p) {
    add_multiple(moves.data(), parameters[p], &basis[p * n_active], n_active);
  }
  std::vector<double> all = origin;
  for (Index a = 0; a < n_active; ++a) all[active[a]] += moves[a];
  return all;
}

std::vector<double> Space::project(const double* by_active) const {
  if (basis.empty()) return {by_active, by_active + size()};
  std::vector<double> sums(size());
  const double* entry = basis.data();
  for (double& sum : sums) {
    for (std::size_t a = 0; a < active.size(); ++a) sum += unfused(*entry++ * by_active[a]);
  }
  return sums;
}

std::vector<double> Space::select(const std::vector<double>& by_coefficient) const {
  std::vector<double> by_active(active.size());
  for (std::size_t a = 0; a < active.size(); ++a) by_active[a] = by_coefficient[active[a]];
  return project(by_active.data());
}

}  // namespace mrf2d
