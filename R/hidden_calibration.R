# A cut gives labels, and says nothing of how sure they are. A pixel is in doubt if its evidence is
# weak or against its label, or if other labels lie around it.

# Chosen so that the mean probability matched the share right on several kinds of image.
evidence_factor <- 0.7
evidence_bound <- -8
surroundings_factor <- 2
surroundings_scale <- 8 # in pixels; lower shows only outlines, and higher doubts all small objects

#' Probabilities whose likeliest classes are the labels: an array with a layer per class
#' `evidence` as from `class_evidence()`; `labels` integer array of classes; `known` integer array
#' or NULL; `temperature` numeric(1), a factor on the log-odds.
#' @noRd
calibrated_probabilities <- function(evidence, labels, known, temperature) {
  evidence <- pmax(below_highest(evidence), evidence_bound)
  weights <- blurred_sums(!is.na(labels), surroundings_scale)
  logs <- vapply(seq_len(ncol(evidence)), function(k) {
    around <- gaussian_blur(labels == k - 1L, surroundings_scale, weights)
    temperature * (evidence_factor * evidence[, k] + surroundings_factor * c(around))
  }, numeric(length(labels)))
  logs <- below_highest(matrix(logs, length(labels)))
  pixels <- region_pixels(labels)
  logs[pixels[!is.na(known[pixels])], ] <- -Inf
  logs[cbind(pixels, labels[pixels] + 1L)] <- 1e-6 # just above the highest
  shares <- exp(logs)
  layers <- list(as.character(seq_len(ncol(shares)) - 1L))
  sides <- c(dim(labels), ncol(shares))
  array(shares / rowSums(shares), sides, c(vector("list", length(dim(labels))), layers))
}
