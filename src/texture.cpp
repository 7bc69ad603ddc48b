// Draws with the texture of a given field.
#include "samplers/texture.h"

#include "bridge.h"

using namespace mrf2d;

namespace {

// From the list that texture_plan() makes in R.
TexturePlan read_plan(const Rcpp::List& list) {
  using Rcpp::as;
  using Numbers = std::vector<int>;
  std::vector<Window> windows;
  for (const Rcpp::List window : as<Rcpp::List>(list["windows"])) {
    windows.push_back({as<Numbers>(window["positions"]), as<Numbers>(window["groups"]),
                       as<double>(window["weight"])});
  }
  return {windows,
          {as<Numbers>(list["pair_groups"]), as<double>(list["pair_weight"]),
           as<double>(list["close_enough"])},
          as<int>(list["n_nearest"]),
          as<std::vector<double>>(list["gains"]),
          as<Numbers>(list["additions"]),
          as<double>(list["fresh_share"]),
          as<double>(list["copied_share"]),
          as<double>(list["prior_count"]),
          as<double>(list["least_count"]),
          read_seed(list["seed"])};
}

}  // namespace

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_match_texture(SEXP data, const Rcpp::List& data_model, SEXP start,
                             const Rcpp::List& draw_model, SEXP fixed, const Rcpp::List& plan,
                             SEXP progress) {
  Runtime runtime = make_runtime(progress);
  const TexturePlan steps = read_plan(plan);
  runtime.expect_steps(double(steps.gains.size()));
  const Model model(draw_model);
  Field draw = field_from_r(start, model, runtime, fixed);
  const TextureMatch match =
      match_texture(field_from_r(data, Model(data_model), runtime), draw, steps, runtime);
  return Rcpp::List::create(Rcpp::Named("labels") = field_to_r(draw, model, runtime),
                            Rcpp::Named("positions") = match.positions,
                            Rcpp::Named("gap") = match.gap);
}
