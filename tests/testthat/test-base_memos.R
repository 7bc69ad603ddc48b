test_that("a remembered call lets no faulty field or potentials through", {
  Z <- matrix(c(0L, 1L, 1L, 0L, 1L, 1L), 2)
  theta <- expand_array(c(-1, 0.5), "oneeach", mrfi(1), 1)
  calls <- list(
    function(Z, theta) pl_mrf2d(Z, mrfi(1), theta),
    function(Z, theta) cp_mrf2d(Z, mrfi(1), theta, c(1, 2)),
    function(Z, theta) rmrf2d(Z, mrfi(1), theta, 1),
    function(Z, theta) cohist(Z, mrfi(1), C = 1),
    function(Z, theta) smr_stat(Z, mrfi(1), "free", C = 1)
  )
  fields <- list(
    replace(Z, 1, 2L), replace(Z, 1, -1L), replace(Z, 1, 0.5), array(as.character(Z), dim(Z)),
    structure(Z, class = "factor"), structure(0 * Z, class = "integer64"), array(Z, c(2, 3, 1, 1))
  )
  for (call in calls) {
    call(Z, theta)
    for (field in fields) expect_error(call(field, theta), class = "mrf2d_error")
  }
  whole <- array(1:8, dim(theta))
  for (call in calls[1:3]) {
    expect_refused(call(Z, replace(theta, 3, Inf)), "infinite")
    expect_refused(call(Z, structure(theta, class = "integer64")), "64-bit")
    call(Z, whole)
    expect_refused(call(Z, replace(whole, 3, NA)), "NA")
    for (again in 1:2) expect_warning(call(Z, theta[, , 2:1]), "named for the positions")
  }
})

test_that("a remembered call lets no other faulty argument through", {
  Z <- matrix(0:1, 4, 4)
  theta <- potts(-1)
  edited <- `attr<-`(mrfi(1), "Rmat", matrix(c(1L, 0L, 0L, 0L), 2))
  for (again in 1:2) {
    expect_length(cp_mrf2d(Z, mrfi(1), theta, c(1, 2)), 2)
    expect_refused(cp_mrf2d(Z, mrfi(1), theta, c(1, 5)), "`pos`")
    expect_refused(cp_mrf2d(Z, mrfi(1), theta, factor(1:2)), "`pos`")
    expect_refused(cp_mrf2d(Z, edited, theta, c(1, 2)), "Rmat")
    expect_lt(pl_mrf2d(Z, mrfi(1), theta), 0)
    expect_refused(pl_mrf2d(Z, mrfi(1), theta, NA), "`log_scale`")
    expect_refused(pl_mrf2d(Z, mrfi(1), NULL), "`theta`")
    expect_refused(pl_mrf2d(NULL, mrfi(1), theta), "`Z`")
    expect_refused(pl_mrf2d(Z, mrfi(1), theta, weights = 1), "`weights`")
    expect_identical(expand_array(-1, "onepar", mrfi(1), 1), theta)
    expect_true(anyNA(expand_array(NA_real_, "onepar", mrfi(1), 1)))
    expect_refused(expand_array(Inf, "onepar", mrfi(1), 1), "infinite")
    expect_refused(expand_array(c(1, 2), "onepar", mrfi(1), 1), "2 values")
    expect_warning(expand_array(c("(0,1)" = 1, "(1,0)" = 2), "oneeach", mrfi(1), 1), "named for")
  }
})

test_that("results do not depend on the calls before", {
  set.seed(1)
  structures <- list(mrfi(1), rpositions(list(c(1, 1), c(2, 0))), mrfi(2))
  cases <- replicate(60, simplify = FALSE, {
    R <- sample(structures, 1)[[1]]
    C <- sample(2, 1)
    list(
      Z = matrix(sample(0:C, 12, TRUE), sample(3:4, 1)), R = R,
      theta = array(rnorm((C + 1)^2 * length(R)), c(C + 1, C + 1, length(R))),
      boundary = sample(c("free", "periodic"), 1), family = sample(c("dif", "free"), 1)
    )
  })
  results <- function(case) {
    with(case, list(
      pl_mrf2d(Z, R, theta, boundary = boundary), cohist(Z, R, boundary = boundary),
      smr_stat(Z, R, family, boundary = boundary), pl_mrf2d(Z, R, theta, FALSE),
      cp_mrf2d(Z, R, theta, dim(Z) - 1, boundary = boundary), cp_mrf2d(Z, R, theta),
      pl_mrf2d(Z, R, theta, alpha = theta[, 1, 1]), cp_mrf2d(Z, R, theta, 1:2, theta[, 1, 1]),
      expand_array(theta[1, 1, ], "oneeach", R, nrow(theta) - 1)
    ))
  }
  afresh <- function(case) {
    cpp_forget()
    results(case)
  }
  expect_identical(lapply(cases, results), lapply(cases, afresh))
})

test_that("a short run draws the same field whether or not its checks are remembered", {
  named <- matrix(0L, 4, 5, dimnames = list(letters[1:4], NULL))
  starts <- list(c(4, 5), c(5, 4), array(4:5), unname(named), named, replace(unname(named), 2, NA))
  draw <- function(start, phi, cycles, forget) {
    if (forget) cpp_forget()
    set.seed(1)
    rmrf2d(start, mrfi(1), potts(phi), cycles)
  }
  draws <- function(forget) Map(draw, rep(starts, each = 4), c(-2, 1), c(1, 1, 3, 3), forget)
  expect_identical(draws(FALSE), draws(TRUE))
  for (sampler in c("blocks", "auto")) {
    twice <- replicate(2, repeatably(rmrf2d(c(4, 5), mrfi(1), potts(-1), 2, sampler = sampler)))
    expect_identical(twice[, , 1], twice[, , 2])
  }
  rmrf2d(c(4, 5), mrfi(1), potts(-1), 1, sampler = "cluster")
  expect_refused(rmrf2d(c(4, 5), mrfi(1), potts(1), 1, sampler = "cluster"), "cluster")
})

test_that("an edit to a result does not reach the next one", {
  R <- mrfi(1)
  R@Rmat[1, ] <- c(5L, 5L)
  counts <- cohist(Z_potts, mrfi(1))
  dimnames(counts)[[3]][1] <- "edited"
  expect_identical(dimnames(cohist(Z_potts, R))[[3]], c("(5,5)", "(0,1)"))
  expect_identical(dimnames(cohist(Z_potts, mrfi(1)))[[3]], c("(1,0)", "(0,1)"))
})

test_that("memos take little room, and keys that differ are told apart", {
  on.exit(cpp_forget())
  keys <- list(1, 1L, TRUE, "1", "NA", NA_character_, list(1), matrix(1), factor(1), NULL, list())
  for (i in seq_along(keys)) remembered(keys[i], i)
  for (i in seq_along(keys)) expect_identical(remembered(keys[i], stop("run again")), i)
  for (i in 1:100) remembered(list(i, "fill"), numeric(5000))
  expect_identical(remembered(keys[1], "forgotten"), "forgotten")
  remembered(list("large"), numeric(1e4))
  expect_identical(remembered(list("large"), 0), 0)
  remembered(list(sum), 1)
  expect_identical(remembered(list(prod), 2), 2)
})

test_that("64-bit integers count as their value, whether or not bit64 is loaded", {
  two <- structure(2 * 2^-1074, class = "integer64")
  expect_identical(check_count(two, "n"), 2)
  expect_identical(check_number(two, "x"), 2)
  expect_identical(mrfi(two), mrfi(2))
})
