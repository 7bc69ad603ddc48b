#' @rdname mrfbayes
#' @export
autoplot.mrfbayes <- function(object, type = "draws", level = 0.95, ..., parm = NULL) {
  own <- c("draws", "trace", "density")
  type <- check_choice(type, "type", c(own, "estimates", "fitted", "residuals"))
  if (!type %in% own) {
    report_idle(c(parm = !is.null(parm)), "a `type` that shows the draws")
    given <- c(list(object, type), if (!missing(level)) list(level), list(...))
    return(do.call(autoplot.mrfout, given, quote = TRUE))
  }
  report_unused(...)
  report_idle(c(level = !missing(level)), "`type = \"estimates\"`")
  object <- as_reported(object) # the draws are how a failure is looked into
  terms <- colnames(draws_of(object))
  chosen <- if (is.null(parm)) which(!is.na(object$ess)) else chosen_parameters(parm, terms)
  most <- 12L
  if (is.null(parm) && length(chosen) > most) {
    message("Showing the ", most, " coefficients with the fewest effective draws. See `parm`.")
    chosen <- sort(order(object$ess)[seq_len(most)])
  }
  if (length(chosen) == 0L) {
    fail("`parm` is empty. Give names or numbers from `coef()`.")
  }
  plot_draws(object$draws[, , chosen, drop = FALSE], if (type == "draws") own[-1L] else type)
}

#' Each chain's trace and density. Both have the value upwards, so that a row shares its axis
#' `draws` numeric array of iterations by chains by named variables; `kinds` character: "trace",
#' "density" or both.
#' @noRd
plot_draws <- function(draws, kinds) {
  terms <- dimnames(draws)[[3L]]
  steps <- unique(round(seq(1, nrow(draws), length.out = 1000L)))
  lines <- expand.grid(chain = seq_len(ncol(draws)), term = seq_along(terms), kind = kinds)
  lines <- do.call(rbind, Map(function(chain, term, kind) {
    values <- draws[, chain, term]
    line <- list(along = steps, value = values[steps])
    if (kind == "density") {
      # Draws repeat, so they resolve less than their number suggests.
      ends <- range(draws[, , term])
      smooth <- stats::density(values, adjust = 1.5, n = 128L, from = ends[1L], to = ends[2L])
      line <- list(along = smooth$y * diff(ends), value = smooth$x)
    }
    data.frame(line, chain = chain, term = factor(terms[term], unique(terms)), kind = kind)
  }, lines$chain, lines$term, lines$kind))
  levels(lines$kind) <- c(trace = "Trace, by iteration", density = "Density")[kinds]
  # Densities are drawn a third as wide as traces, and below 0, where the axis has no marks.
  is_density <- lines$kind == "Density"
  heights <- lines$along[is_density]
  lines$along[is_density] <- nrow(draws) / 3 * (heights / max(heights, 1e-300) - 1.1)
  ggplot2::ggplot(lines, ggplot2::aes(.data$along, .data$value, colour = factor(.data$chain))) +
    ggplot2::geom_path(linewidth = 0.3, alpha = 0.8) +
    ggplot2::facet_grid(term ~ kind, scales = "free", space = "free_x", switch = "y") +
    ggplot2::scale_x_continuous(breaks = function(ends) if (ends[2L] > 1) pretty(ends, 4L)) +
    ggplot2::scale_colour_viridis_d("Chain", end = 0.85) +
    ggplot2::labs(x = NULL, y = NULL) +
    ggplot2::theme_bw() +
    ggplot2::theme(
      strip.placement = "outside", strip.background = ggplot2::element_blank(),
      strip.text.y.left = ggplot2::element_text(angle = 0, hjust = 1)
    )
}
