ask <- function(case, method) do.call(marginals_mrf2d, c(case$arguments, method = method))

# Each pair as `from`, `to` and its table of potentials, and each pixel's own potentials.
plain_graph <- function(case) {
  given <- case$arguments
  n <- length(case$Z)
  n_labels <- nrow(given$theta)
  own <- matrix(c(given$alpha, if (is.null(given$alpha)) 0), n, n_labels, is.vector(given$alpha))
  for (pixel in which(c(given$fixed_region, FALSE))) own[pixel, -case$Z[pixel] - 1] <- -300
  pairs <- apply(plain_pairs(case$Z, given$mrfi, given$boundary), 1, function(pair) {
    weight <- if (is.null(given$weights)) 1 else given$weights[pair[1] + n * (pair[3] - 1)]
    list(from = pair[[1]], to = pair[[2]], table = weight * given$theta[, , pair[3]])
  })
  loops <- vapply(pairs, function(pair) pair$from == pair$to, NA)
  for (pair in pairs[loops]) own[pair$from, ] <- own[pair$from, ] + diag(pair$table)
  list(own = own, pairs = pairs[!loops])
}

softmax <- function(logs) exp(logs) / rowSums(exp(logs))

plain_beliefs <- function(graph) {
  turned <- lapply(graph$pairs, function(p) list(from = p$to, to = p$from, table = t(p$table)))
  arcs <- c(graph$pairs, turned)
  back <- c(seq_along(turned) + length(turned), seq_along(turned))
  messages <- matrix(0, length(arcs), ncol(graph$own))
  logs <- graph$own
  for (a in rep(seq_along(arcs), 6)) {
    cavity <- softmax(rbind(logs[arcs[[a]]$from, ] - messages[back[a], ]))
    sent <- log(cavity %*% exp(arcs[[a]]$table))
    logs[arcs[[a]]$to, ] <- logs[arcs[[a]]$to, ] + sent - messages[a, ]
    messages[a, ] <- sent
  }
  softmax(logs)
}

potts_like <- function(theta) {
  array(outer(c(diag(nrow(theta))), theta[1, 1, ]), dim(theta))
}

test_that("exact sums and chains match enumeration under every option", {
  set.seed(1)
  cases <- query_cases()
  for (case in cases) {
    found <- ask(case, "auto")
    expect_identical(attributes(found)[c("method", "exact")], list(method = "exact", exact = TRUE))
    expect_marginals(found, case, 1e-10)
  }
  for (case in cases[seq(1, 48, by = 5)]) expect_marginals(ask(case, "mcmc"), case, 0.025)
})

test_that("belief propagation matches its plain form, and is near the truth for weak pairs", {
  set.seed(2)
  weak <- function(theta) theta / 4
  for (case in c(query_cases(shape = weak), query_cases(shape = function(x) potts_like(x) / 4))) {
    found <- ask(case, "bp")
    inside <- !is.na(c(found))
    expect_near(found[inside], plain_beliefs(plain_graph(case))[inside], 1e-4)
    expect_marginals(found, case, 0.02)
  }
})

test_that("belief propagation is exact on a chain, whatever the labels and the strength", {
  set.seed(3)
  line <- mrfi(0, positions = list(c(1, 0)))
  shapes <- list(identity, potts_like, function(x) 2000 * x, function(x) -40 * abs(potts_like(x)))
  for (n_labels in 1:5) {
    for (shape in shapes) {
      for (weighted in c(FALSE, TRUE)) {
        case <- query_case(c(5, 1), line, n_labels, "free", "pixel", weighted, shape = shape)
        expect_marginals(ask(case, "bp"), case, 1e-5)
      }
    }
  }
})

test_that("mean field solves its equations under every option", {
  set.seed(4)
  for (case in c(query_cases(), query_cases(shape = potts_like, alphas = "pixel"))) {
    shares <- matrix(ask(case, "meanfield"), length(case$Z))
    graph <- plain_graph(case)
    logs <- graph$own
    for (pair in graph$pairs) {
      logs[pair$from, ] <- logs[pair$from, ] + pair$table %*% shares[pair$to, ]
      logs[pair$to, ] <- logs[pair$to, ] + shares[pair$from, ] %*% pair$table
    }
    expect_near(shares[!is.na(case$Z), ], softmax(logs)[!is.na(case$Z), ], 1e-4)
  }
})

test_that("a wide lattice gets chains, and every method one result on any processor", {
  set.seed(5)
  alpha <- array(rnorm(60 * 60 * 3, sd = 2), c(60, 60, 3))
  wide <- function(...) marginals_mrf2d(c(60, 60), mrfi(1), potts(-0.5, 2), alpha = alpha, ...)
  found <- wide()
  expect_identical(attributes(found)[c("method", "exact")], list(method = "mcmc", exact = FALSE))
  gap <- sqrt(mean((found - wide(method = "bp"))^2))
  expect_near(gap / attr(found, "se"), 1, 0.5)
  for (method in c("bp", "meanfield", "mcmc")) {
    expect_same_everywhere(function() wide(method = method))
  }
  expect_refused(wide(method = "exact"), "`method")
  expect_refused(wide(fixed_region = diag(60)), "`fixed_region`")
})

test_that("methods that do not settle say so", {
  set.seed(6)
  glass <- array(sample(c(-1, 1), 800, TRUE), c(20, 20, 2))
  alpha <- array(rnorm(800, sd = 0.1), c(20, 20, 2))
  expect_caution(
    marginals_mrf2d(c(20, 20), mrfi(1), potts(-6), method = "bp", alpha = alpha, weights = glass),
    "did not settle"
  )
  frozen <- law_model(c(20, 20), mrfi(1), potts(-6), weights = glass)
  expect_caution(chain_marginals(frozen, NULL, NULL, budget = 1e5), "still disagree")
})

test_that("chains cross between the modes of a strong Potts law", {
  set.seed(7)
  case <- query_case(c(3, 3), mrfi(1), 3, alpha = "pixel", shape = function(x) potts(-5, 2))
  expect_marginals(ask(case, "mcmc"), case, 0.025)
})

test_that("chains in the gaps of a large field match exact sums", {
  set.seed(8)
  Z <- random_field(c(40, 40), 3, 30)
  fixed <- !is.na(Z) & !(row(Z) %in% 1:4 & col(Z) %in% 11:30)
  alpha <- array(rnorm(4800), c(40, 40, 3))
  weights <- array(runif(3200, 0, 2), c(40, 40, 2))
  laws <- list(list(random_theta(3, mrfi(1)), NULL), list(potts(-1.5, 2), weights))
  for (law in laws) {
    fill <- function(method) {
      marginals_mrf2d(Z, mrfi(1), law[[1]], NULL, fixed, method, alpha, weights = law[[2]])
    }
    found <- fill("mcmc")
    expect_identical(c(is.na(found)), rep(c(is.na(Z)), 3))
    errors <- (found - fill("exact"))[!is.na(Z) & !fixed]
    expect_near(sqrt(mean(errors^2)) / attr(found, "se"), 0.9, 0.5)
    expect_lt(attr(found, "se"), 0.01)
  }
})

test_that("names are kept, and a field may have no free pixel", {
  Z <- matrix(c(0, 1, NA, 1), 2, dimnames = list(c("a", "b"), NULL))
  for (method in c("exact", "mcmc", "bp", "meanfield")) {
    found <- marginals_mrf2d(Z, mrfi(1), potts(-1), fixed_region = !is.na(Z), method = method)
    expect_identical(found[, , "1"], Z)
  }
})

test_that("chains that keep to one mode do not pass for settled", {
  alpha <- array(c(rep(0, 16), 0.2 * sin(1:16) + 0.07), c(4, 4, 2))
  strong <- law_model(c(4, 4), mrfi(1), potts(-2.5), alpha)
  # A chessboard has two modes, and no cluster moves between them.
  board <- law_model(c(4, 4), mrfi(1), potts(4), alpha)
  for (seed in c(4, 21, 24, 1, 2)) {
    set.seed(seed)
    expect_near(c(chain_marginals(strong, NULL, NULL)), c(exact_marginals(strong)), 0.02)
    expect_caution(chain_marginals(board, NULL, NULL, budget = 8e6), "still disagree")
  }
})
