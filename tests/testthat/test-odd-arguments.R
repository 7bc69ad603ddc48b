# Every export, with one or two of its arguments replaced by odd ones, gives a valid result or an
# error of the package's class. Set MRF2D_ODD_PAIRS to try more pairs.

edited <- function(rows) `attr<-`(mrfi(1), "Rmat", rows)
limit <- .Machine$integer.max
odd_values <- list(
  NULL, NA, NaN, Inf, -Inf, -1, 0, 1, 1.5, 254, 255, 1e300, -limit, TRUE, "a", NA_character_, 1i,
  raw(1), factor("a"), numeric(), c(1, NA), c(1e5, 1e5), c(limit, limit), c(2, 2, 2), list(),
  list(1), list(c(limit, -limit)), sum, globalenv(), quote(x), data.frame(), data.frame(a = 0:1),
  matrix(0L), matrix(NA), matrix(0:1, 1, 8), matrix(0:1, 8, 1), matrix(0, 0, 0), matrix(0, 0, 3),
  matrix(NA, 6, 5), matrix(TRUE, 6, 5), matrix(FALSE, 6, 5), replace(matrix(NA, 6, 5), 9, 1),
  matrix(c(0, 1, NaN), 6, 5), matrix(c(0, 1, Inf), 6, 5), matrix(c(0, 254), 6, 5),
  matrix(c(0, 1e99), 6, 5), matrix(c(0, 1e-300), 6, 5), matrix("a", 6, 5), matrix(list(0), 6, 5),
  array(0:1, c(1, 1, 6)), array(0, c(2, 2, 2, 2)), array(c(1e308, -1e308, 0), c(2, 2, 2)),
  array(NaN, c(2, 2, 2)), array(0, c(1, 1, 2)), array(0, c(2, 2, 0)), array(0, c(255, 255, 2)),
  mrfi(0), mrfi(1, dims = 3), edited(cbind(c(limit, 1L), c(-limit, limit))),
  edited(cbind(c(1L, -1L), 0L)), edited(cbind(0:1, 0L)), edited(cbind(c(NA, 1L), 1L)),
  edited(matrix(1L, 2, 4)), edited(cbind(1e10, 1:2)), edited("a")
)

valid_calls <- function(folder) {
  Z <- potts_field(c(6, 5), -0.3)
  Y <- 5 * Z + rnorm(30)
  law <- list(mrfi = mrfi(1), theta = potts(-0.3))
  on_field <- c(list(Z = Z), law)
  data <- list(Z = Z, mrfi = mrfi(1))
  fit <- fit_pl(Z, mrfi(1))
  terms <- c(data, list(alpha = ~x, interaction = ~x, data = list(x = sin(row(Z) * col(Z)))))
  with_terms <- do.call(fit_pl, terms)
  hidden <- fit_ghm(Y, mrfi(1), potts(-0.3))
  posterior <- fit_bayes(Z, mrfi(1))
  list(
    as_layers = list(x = expand.grid(i = 1:3, j = 1:2), coords = c("i", "j")),
    as_field = list(x = Z), cohist = data, cp_mrf2d = on_field, cplot = list(Y = Y),
    dplot = list(Z = Z),
    expand_array = list(theta_vec = 1, family = "onepar", mrfi = mrfi(1), C = 1),
    fit_ghm = c(list(Y = Y), law), fit_ml = data, fit_pl = terms,
    # In this family 255 labels are refused. With one potential they take a minute to sample.
    fit_bayes = c(data, family = "absdif"),
    fit_sa = c(data, list(gamma_seq = c(1, 0.5))),
    fourier_2d = list(max_freqs = c(1, 1), lattice_dim = c(6, 5)),
    gof_mrf2d = list(fit = fit, positions = mrfi(1), nsim = 11),
    map_mrf2d = c(list(init_Z = Z), law),
    marginals_mrf2d = c(list(init_Z = Z), law),
    logz_mrf2d = c(list(dim = c(6, 5)), law), mrf2d_threads = list(), mrfi = list(),
    mrfi_to_string = list(mrfi = mrfi(1)), pl_gradient = c(on_field, family = "free"),
    pl_mrf2d = on_field, polynomial_2d = list(poly_deg = c(1, 1), lattice_dim = c(6, 5)),
    read_field = list(file.path(folder, "absent.csv")), rmrf2d = c(list(init_Z = Z), law),
    rmrf2d_like = list(Z = Z),
    rmrf2d_mc = c(list(init_Z = Z), law, family = "free", nmc = 2),
    rpositions = list(positions = list(c(1, 0))), segment_image = list(Y = Y, classes = 2),
    segment_images = list(images = list(Y, Y), classes = 2),
    select_mrfi = list(Z = Z, candidates = mrfi(1)),
    smooth_labels = list(prob = stats::plogis(Y - 2.5)),
    smr_array = list(theta = potts(1), family = "free"),
    smr_stat = c(data, family = "dif"),
    vec_description = list(mrfi = mrfi(1), family = "dif", C = 1),
    write_field = list(Z, file.path(folder, "grid.csv"), overwrite = TRUE),
    confint.mrfout = list(object = fit), simulate.mrfout = list(object = fit),
    tidy.mrfout = list(x = fit), autoplot.mrfout = list(object = fit),
    predict.mrfout = list(object = with_terms), residuals.mrfout = list(object = with_terms),
    anova.mrfout = list(object = with_terms), plot.mrfi = list(x = mrfi(1)),
    confint.mrfbayes = list(object = posterior), tidy.mrfbayes = list(x = posterior),
    autoplot.mrfbayes = list(object = posterior), update.mrfout = list(object = with_terms),
    predict.hmrfout = list(object = hidden), autoplot.hmrfout = list(object = hidden)
  )
}

has_nan <- function(x) {
  if (!is.list(x)) {
    return(is.double(x) && any(is.nan(x)))
  }
  any(vapply(x[!rlang::names2(x) %in% c("Y", "Z")], has_nan, NA))
}

# What is wrong with the outcome of a call, if anything.
fault_of <- function(f, arguments) {
  outcome <- tryCatch(
    withCallingHandlers(do.call(f, arguments, quote = TRUE),
      mrf2d_warning = function(warning) invokeRestart("muffleWarning")
    ),
    error = identity, warning = identity
  )
  if (inherits(outcome, "condition")) {
    if (!inherits(outcome, "mrf2d_error")) conditionMessage(outcome)
  } else if (!inherits(outcome, "ggplot") && has_nan(outcome)) {
    "NaN in the result"
  }
}

set.seed(1)
folder <- tempfile()
dir.create(folder)
calls <- valid_calls(folder)

test_that("the list of calls covers every export", {
  exports <- grep("^[a-z]", getNamespaceExports("mrf2d"), value = TRUE)
  generics <- c("augment", "autoplot", "glance", "show", "tidy")
  expect_setequal(setdiff(exports, names(calls)), generics)
})

for (name in names(calls)) {
  test_that(paste(name, "gives a result or a clear error for odd arguments"), {
    set.seed(2)
    before <- mrf2d_threads()
    on.exit(mrf2d_threads(before))
    f <- get(name)
    valid <- as.list(match.call(f, as.call(c(f, calls[[name]]))))[-1]
    # A method's first argument has its class, or dispatch would not have come here.
    is_method <- grepl(".", name, fixed = TRUE)
    targets <- setdiff(names(formals(f)), c("...", if (is_method) names(valid)))
    singles <- merge(data.frame(target = targets), data.frame(value = seq_along(odd_values)))
    n_pairs <- as.numeric(Sys.getenv("MRF2D_ODD_PAIRS", "30"))
    trials <- c(seq_len(nrow(singles)), replicate(n_pairs, sample(nrow(singles), 2), FALSE))
    if (!identical(Sys.getenv("NOT_CRAN"), "true")) trials <- sample(trials, 40)
    faults <- lapply(trials, function(rows) {
      valid[singles$target[rows]] <- odd_values[singles$value[rows]]
      fault <- fault_of(f, valid)
      if (!is.null(fault)) paste(toString(paste(singles$target, singles$value)[rows]), fault)
    })
    expect_identical(as.character(unlist(faults)), character())
  })
}
