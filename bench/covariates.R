# Site and interaction terms: the speed of fit_pl() beside glm() and ngspatial.
source("bench/common.R")
library(mrf2d)
mrf2d_threads(1)
set.seed(1)

survey <- function(side) {
  layers <- replicate(5, matrix(rnorm(side^2), side), simplify = FALSE)
  names(layers) <- paste0("x", 1:5)
  logits <- -0.3 + Reduce(`+`, Map(`*`, layers, c(0.5, -0.4, 0.3, 0.1, 0)))
  alpha <- array(c(0 * logits, logits), c(side, side, 2))
  Z <- mrf2d::rmrf2d(c(side, side), mrf2d::mrfi(1), potts(-0.5, 1), 30,
    sampler = "blocks", alpha = alpha
  )
  list(Z = Z, layers = layers)
}
fit_survey <- function(x) mrf2d::fit_pl(x$Z, mrf2d::mrfi(1), alpha = ~., data = x$layers)

heading("Two labels and five covariates")
x <- survey(1000)
signs <- rbind(0, cbind(0, 1 - 2 * x$Z, 0), 0)
inner <- 1:1000 + 1
lead <- signs[inner - 1, inner] + signs[inner + 1, inner] +
  signs[inner, inner - 1] + signs[inner, inner + 1]
table <- data.frame(z = c(x$Z), lead = c(lead), lapply(x$layers, c))
theirs <- seconds(function() regression <<- glm(z ~ ., binomial, table), 8)
report_ratio("fit_pl at 1000 x 1000, against glm", theirs, seconds(function() fit_survey(x), 2), 10)
gap <- max(abs(coef(fit_survey(x)) - coef(regression)[c(2, 1, 3:7)]))
report("largest difference of the estimates", gap, "", "< 1e-6")

growth <- sapply(c(1000, 3162), function(side) {
  in_process(function(x, fit_survey) {
    mrf2d::mrf2d_threads(1)
    before <- peak_memory()
    invisible(fit_survey(x))
    c(memory = peak_memory() - before, time = seconds(function() fit_survey(x), 4))
  }, survey(side), fit_survey)
})
for (what in rownames(growth)) {
  note <- toString(signif(growth[what, ], 3))
  ratio <- growth[what, 2] / growth[what, 1]
  report(paste("ten times the pixels:", what), ratio, "x", "<= 12", note)
}

if (has_peer("ngspatial")) {
  x <- survey(50)
  theirs <- in_process(library = peer_library, function(x) {
    table <- data.frame(z = c(x$Z), lapply(x$layers, c))
    A <- ngspatial::adjacency.matrix(50)
    seconds(function() {
      ngspatial::autologistic(z ~ ., table, A, method = "PL", control = list(confint = "none"))
    })
  }, x)
  ours <- seconds(function() fit_survey(x))
  report_ratio("fit_pl at 50 x 50, against ngspatial", theirs, ours, NULL)
}
