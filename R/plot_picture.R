# Images in their own colours, and the outlines of classes on them.

#' `channels` list of arrays.
#' @noRd
is_colour_image <- function(channels) {
  if (length(channels) != 3L) {
    return(FALSE)
  }
  if (!is.null(names(channels))) {
    return(!is.null(colour_order(channels)))
  }
  are_shares <- all(abs(Reduce(`+`, channels) - 1) < 1e-6, na.rm = TRUE)
  !are_shares && isTRUE(full_brightness(channels) <= 255)
}

#' Where red, green and blue are among some channels, by their names; or `NULL`
#' `channels` list of arrays.
#' @noRd
colour_order <- function(channels) {
  names <- tolower(names(channels))
  Find(Negate(anyNA), list(match(c("red", "green", "blue"), names), match(c("r", "g", "b"), names)))
}

#' The value of white if the channels hold the levels of a picture, or else `NA`
#' `channels` list of arrays.
#' @noRd
full_brightness <- function(channels) {
  values <- unlist(channels, use.names = FALSE)
  values <- values[!is.na(values)]
  top <- max(values, 0)
  are_levels <- min(values, 0) >= 0 && (top <= 1 || (top <= 255 && is_whole(values)))
  if (!are_levels) NA else if (top <= 1) 1 else 255
}

#' The channel in which the classes of a fit lie farthest apart
#' `fit` an hmrfout.
#' @noRd
clearest_channel <- function(fit) {
  spreads <- apply(cbind(fit$par$mu), 2L, stats::sd, na.rm = TRUE)
  c(which.max(spreads / colMeans(cbind(fit$par$sigma), na.rm = TRUE)), 1L)[1L]
}

#' Draw one channel in grey, or three as red, green and blue
#' `channels` list of arrays; `slice`, `legend` as given; `white` numeric(1), with `NA`, each
#' channel is stretched over its range without the tails.
#' @noRd
picture_plot <- function(channels, slice, legend = TRUE, white = full_brightness(channels)) {
  frames <- lapply(channels[colour_order(channels) %||% TRUE], pixel_frame, slice)
  pixels <- frames[[1L]]
  seen <- Reduce(`&`, lapply(frames, function(frame) !is.na(frame$value)))
  shades <- lapply(frames, function(frame) {
    values <- as.double(frame$value[seen])
    ends <- if (is.na(white) && any(seen)) central_range(values, 0.005) else c(0, white)
    pmin(pmax((values - ends[1L]) / max(diff(ends), 1e-300), 0), 1)
  })
  pixels$value <- "white"
  pixels$value[seen] <- do.call(grDevices::rgb, rep_len(unname(shades), 3L))
  raster_plot(pixels, ggplot2::aes(fill = .data$value), legend) + ggplot2::scale_fill_identity()
}

#' `fit` an hmrfout; `slice` as given.
#' @noRd
plot_overlay <- function(fit, slice) {
  channels <- as_channels(fit$Y)
  in_colour <- is_colour_image(channels) || !is.null(colour_order(channels))
  # Outlines are hard to see on false colours.
  shown <- if (in_colour) colour_order(channels) %||% 1:3 else clearest_channel(fit)
  white <- if (in_colour) full_brightness(channels[shown]) else NA
  outlines <- outline_segments(pixel_frame(fit$Z_pred, slice))
  outlines$class <- factor(outlines$class, class_labels(fit), make.unique(paste(class_names(fit))))
  picture_plot(channels[shown], slice, white = white) +
    ggplot2::geom_segment(
      ggplot2::aes(.data$x, .data$y, xend = .data$xend, yend = .data$yend, colour = .data$class),
      outlines,
      inherit.aes = FALSE, linewidth = 0.45, lineend = "square"
    ) +
    ggplot2::scale_colour_hue(name = "Class", c = 130, l = 68, drop = FALSE)
}

#' The sides at which each pixel meets another class, set a little inside it so that both show
#' `pixels` data.frame, from `pixel_frame()`.
#' @noRd
outline_segments <- function(pixels) {
  Z <- matrix(pixels$value, max(pixels$x))
  inset <- min(max(dim(Z)) / 400, 0.45)
  sides <- lapply(list(c(1L, 0L), c(-1L, 0L), c(0L, 1L), c(0L, -1L)), function(step) {
    at <- which(Z != partner_values(Z, step))
    x <- pixels$x[at] + (0.5 - inset) * step[1L]
    y <- pixels$y[at] + (0.5 - inset) * step[2L]
    half <- abs(rev(step)) / 2
    data.frame(
      x = x - half[1L], y = y - half[2L], xend = x + half[1L], yend = y + half[2L], class = Z[at]
    )
  })
  do.call(rbind, sides)
}
