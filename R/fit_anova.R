ratio_sizes <- c(wanted = 300, least = 50) # effective draws a node; more are more precise

#' Test terms, or compare nested fits
#'
#' With one fit, `anova()` gives a Wald test of each position and of each term of a formula, given
#' all the others. With several, it tests each fit against the one before. They must share their
#' data, pixels and estimator, and of each two, one must be a special case of the other.
#'
#' For fits by [fit_ml()] and [fit_sa()] the statistic is twice the log of the likelihood ratio. It
#' is simulated, from a fixed seed, along the line between the two estimates. That is far more
#' precise than the difference of two values of [logLik.mrfout()].
#'
#' The pseudo-likelihood counts each pair twice, so its ratio is too large. It is multiplied by the
#' ratio of two Wald statistics, with the sandwich of [vcov.mrfout()] and with the Hessian alone
#' (Chandler and Bate, 2007).
#'
#' @param object An [mrfout].
#' @param ... Further fits.
#' @param test A string: `"Chisq"` or `"LRT"`, which are the same, as for [stats::anova.glm()].
#' @return A table of class `anova`, with the p-value in its last column.
#' @references Chandler, R. E. and Bate, S. (2007). Inference for clustered data using the
#'   independence loglikelihood. *Biometrika*, 94(1), 167-183.
#' @importFrom stats anova
#' @export
#' @examples
#' small <- fit_pl(field1, mrfi(1))
#' large <- update(small, mrfi = mrfi(1) + c(4, 4), family = "oneeach")
#' anova(small, large)
#' anova(large)
anova.mrfout <- function(object, ..., test = "Chisq") {
  check_choice(test, "test", c("Chisq", "LRT"))
  others <- list(...)
  is_option <- nzchar(rlang::names2(others)) & !vapply(others, is.object, NA)
  if (any(is_option)) {
    caution(
      "`anova()` does not use ", list_values(paste0("`", names(others)[is_option], "`"), 10L),
      ". Check the spelling: it takes fits, and `test`."
    )
  }
  fits <- warning_once(lapply(c(list(object), others[!is_option]), check_converged))
  if (length(fits) == 1L) {
    return(wald_table(fits[[1L]]))
  }
  designs <- lapply(unname(fits), design_of_fit, "...")
  estimators <- vapply(designs, `[[`, "", "estimator")
  is_pseudo <- all(estimators == "pl")
  if (!is_pseudo && !all(estimators %in% c("ml", "sa"))) {
    fail(
      "The fits in `...` cannot be compared: their estimators are ", list_values(estimators),
      ". Make them all with `fit_pl()`, or with `fit_ml()`."
    )
  }
  sizes <- vapply(designs, function(design) design$space$size, 0)
  check_parameter_count(max(sizes))
  tests <- repeatably(vapply(seq_along(designs)[-1L], function(i) {
    pair <- designs[i - 1:0][order(sizes[i - 1:0])]
    nesting <- nest_designs(pair[[1L]], pair[[2L]])
    ratio <- if (is_pseudo) adjusted_ratio else likelihood_ratio
    df <- ncol(nesting$contrasts)
    c(df, if (df > 0L) max(0, ratio(pair[[2L]], nesting)) else 0)
  }, numeric(2L)))
  table <- data.frame(Parameters = sizes, test_columns(c(NA, tests[1L, ]), c(NA, tests[2L, ])),
    check.names = FALSE
  )
  title <- if (is_pseudo) "Adjusted pseudo-likelihood ratio tests\n" else "Likelihood ratio tests\n"
  models <- paste0("Model ", seq_along(fits), ": ", vapply(designs, describe_design, ""))
  as_anova(table, c(title, paste(models, collapse = "\n")))
}

#' `table` data.frame; `heading` character.
#' @noRd
as_anova <- function(table, heading) {
  structure(table, heading = heading, class = c("anova", class(table)))
}

#' `df`, `statistic` numeric.
#' @noRd
test_columns <- function(df, statistic) {
  p_value <- replace(stats::pchisq(statistic, df, lower.tail = FALSE), df %in% 0, NA)
  data.frame(Df = df, Chisq = statistic, "Pr(>Chisq)" = p_value, check.names = FALSE)
}

#' `fit` an mrfout.
#' @noRd
wald_table <- function(fit) {
  terms <- terms_of(design_of_fit(fit))
  covariance <- vcov(fit)
  errors <- sqrt(diag(covariance))
  usable <- is.finite(errors) & errors > 0
  groups <- split(which(usable), factor(terms$source, unique(terms$source))[usable])
  tests <- vapply(groups, function(own) {
    wald_test(coef(fit)[own], covariance[own, own, drop = FALSE])
  }, numeric(2L))
  table <- `rownames<-`(test_columns(tests[1L, ], tests[2L, ]), names(groups))
  as_anova(table, "Wald tests of each term, given the others\n")
}

#' Find a smaller model within a larger one
#'
#' Its statistics are then linear in those of the larger, on any field. A regression over random
#' fields finds that map, whatever the kinds and codings of the terms.
#' `small`, `large` fitted designs. Gives a list with the smaller's estimate as a `par` of the
#' larger, and the `contrasts` of those parameters that the smaller does not move.
#' @noRd
nest_designs <- function(small, large) {
  pixels <- lapply(list(small, large), function(design) {
    Map(function(field, Z) {
      list(dim(Z), as.integer(field$labels), which(free_pixels(Z, field$fixed)))
    }, counted_fields(design), unname(completed(design)$sample$labels))
  })
  if (!identical(pixels[[1L]], pixels[[2L]]) || small$sample$n_labels != large$sample$n_labels) {
    fail(
      "The fits in `...` are not to the same pixels. Give them one `Z` and `unobserved`, and put ",
      "the pixels at which `fitted()` of either is NA in the `fixed_region` of both."
    )
  }
  large <- completed(large)
  n_labels <- large$sample$n_labels
  totals <- t(replicate(large$space$size + 6L, {
    labels <- Map(function(Z, own) {
      replace(Z, own[[3L]], sample.int(n_labels, length(own[[3L]]), TRUE) - 1L)
    }, large$sample$labels, pixels[[1L]])
    sums <- lapply(list(small, large), function(d) cpp_sample_totals(with_labels(d, labels)$fields))
    energy <- sum(sums[[1L]] * working_at(small, small$par)) - sum(sums[[2L]] * large$space$origin)
    c(1, project_working(large, sums[[2L]]), energy, project_working(small, sums[[1L]]))
  }))
  is_large <- seq_len(ncol(totals)) <= 1L + large$space$size
  totals[, -1L] <- scale(totals[, -1L], scale = FALSE)
  regression <- qr(totals[, is_large, drop = FALSE], tol = 1e-9)
  targets <- totals[, !is_large, drop = FALSE]
  if (any(colSums(qr.resid(regression, targets)^2) > 1e-12 * (1 + colSums(targets^2)))) {
    fail("The fits in `...` are not nested: neither is a special case of the other. Use `AIC()`.")
  }
  map <- qr.coef(regression, targets)[-1L, , drop = FALSE]
  unused <- diag(nrow(map))[, is.na(map[, 1L]), drop = FALSE]
  map[is.na(map)] <- 0
  moved <- qr(cbind(map[, -1L, drop = FALSE], unused))
  contrasts <- qr.Q(moved, complete = TRUE)[, seq_len(nrow(map)) > moved$rank, drop = FALSE]
  list(par = map[, 1L], contrasts = contrasts)
}

#' `large` a fitted design; `nesting` from `nest_designs()`.
#' @noRd
adjusted_ratio <- function(large, nesting) {
  found <- pl_derivatives(large, large$par)
  gain <- found$value - pl_derivatives(large, nesting$par, FALSE)$value
  gap <- crossprod(nesting$contrasts, large$par - nesting$par)
  wald <- function(root) {
    spread <- crossprod(nesting$contrasts, root)
    sum(crossprod(inverse_root(tcrossprod(spread), floor = 0)$root, gap)^2)
  }
  sandwich <- sandwich_root(found$information, score_covariance(large, large$par))$root
  2 * gain * wald(sandwich) / max(wald(inverse_root(found$information)$root), 1e-300)
}

#' Twice the integral of the log-likelihood's slope between two estimates, by Gauss-Legendre
#' `large`, `nesting` as for `adjusted_ratio()`. Gives `numeric(1)`, with its Monte Carlo error as
#' `se`.
#' @noRd
likelihood_ratio <- function(large, nesting) {
  step <- large$par - nesting$par
  chains <- list(model = chain_from(completed(large)))
  if (has_unobserved(large)) chains$data <- chain_from(clamped(large))
  along_step <- function(chain) {
    along <- chain$draws %*% step
    c(mean = mean(along), variance = stats::var(along) * chain$time / length(along))
  }
  slopes <- with_progress(interactive(), "Simulating", function(report) {
    vapply((1 + c(1, 0, -1) * sqrt(0.6)) / 2, function(share) {
      chains <<- lapply(chains, draw_effective,
        par = nesting$par + share * step, size = ratio_sizes[["wanted"]], report = report,
        least = ratio_sizes[["least"]]
      )
      if (!all(vapply(chains, `[[`, NA, "enough"))) {
        caution("The chain mixes slowly, so the ratio is rough. Compare fits by `fit_pl()`.")
      }
      observed <- c(sum(step * statistics_of(large)), 0)
      if (!is.null(chains$data)) observed <- along_step(chains$data)
      observed + c(-1, 1) * along_step(chains$model)
    }, c(mean = 0, variance = 0))
  })
  weights <- c(5, 8, 5) / 9
  structure(sum(weights * slopes["mean", ]), se = sqrt(sum(weights^2 * slopes["variance", ])))
}

#' The degrees of freedom and the statistic, from the estimates that have a standard error
#' `estimates` numeric; `covariance` a matrix. Gives numeric(2).
#' @noRd
wald_test <- function(estimates, covariance) {
  errors <- sqrt(diag(covariance))
  own <- which(is.finite(errors) & errors > 0)
  root <- inverse_root(covariance[own, own, drop = FALSE] / tcrossprod(errors[own]))$root
  c(ncol(root), sum(crossprod(root, estimates[own] / errors[own])^2))
}
