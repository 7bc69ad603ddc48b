// Draws from the posterior of a hidden field, its emission's parameters and its strength.
#include <numeric>
#include <optional>

#include "hidden/strength_sampler.h"
#include "hidden_run.h"

using namespace mrf2d;

namespace {

// The list that chain_schedule() makes in R.
struct ChainSchedule {
  explicit ChainSchedule(const Rcpp::List& list)
      : burnin(Rcpp::as<int>(list["burnin"])),
        strongest(Rcpp::as<double>(list["strongest"])),
        draws_wanted(Rcpp::as<Rcpp::Function>(list["draws_wanted"])) {}

  int burnin;
  double strongest;             // 0 if the strength is held
  Rcpp::Function draws_wanted;  // in all, given those so far
};

}  // namespace

// A draw is a column: the share of equal pairs, the strength, and what the emission reports.
// [[Rcpp::export]]
Rcpp::List cpp_hidden_posterior(const Rcpp::List& emission, const Rcpp::List& model,
                                const Rcpp::List& labelling, const Rcpp::List& chain_schedule) {
  HiddenRun run(emission, model, labelling);
  const ChainSchedule schedule(chain_schedule);
  run.start();
  std::optional<StrengthSampler> strengths;
  if (schedule.strongest > 0) {
    strengths.emplace(run.hidden, schedule.strongest, scramble(run.labelling.effort.seed));
  }
  const auto draw = [&](const bool kept) {
    std::vector<double> values = run.emission->draw(run.labeller->step(), kept);
    const double agreement = run.labeller->agreement();
    if (strengths) run.hidden.set_strength(strengths->draw(agreement));
    values.insert(values.begin(), {agreement, run.hidden.strength()});
    run.runtime.finish_step();
    run.runtime.spend(1e4);
    return values;
  };

  Rcpp::NumericMatrix draws(0, 0);
  int wanted = Rcpp::as<int>(schedule.draws_wanted(draws));
  run.runtime.expect_steps(schedule.burnin + wanted);
  for (int i = 0; i < schedule.burnin; ++i) draw(false);
  run.labeller->start(true);
  std::vector<double> trace;
  for (int n = 0; n < wanted; wanted = Rcpp::as<int>(schedule.draws_wanted(draws))) {
    run.runtime.expect_steps(schedule.burnin + wanted);
    for (; n < wanted; ++n) {
      const std::vector<double> values = draw(true);
      trace.insert(trace.end(), values.begin(), values.end());
    }
    draws = Rcpp::NumericMatrix(static_cast<int>(trace.size() / n), n, trace.begin());
  }

  run.emission->take_average();
  if (strengths) {
    const Rcpp::NumericMatrix::Row drawn = draws.row(1);
    run.hidden.set_strength(std::accumulate(drawn.begin(), drawn.end(), 0.0) / draws.ncol());
  }
  const Rcpp::List labels = run.finish(true, false);
  return Rcpp::List::create(run.emission->parameters(), labels,
                            Rcpp::List::create(Rcpp::Named("draws") = draws));
}
