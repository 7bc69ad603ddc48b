# A `design` holds a model's terms and the fields that it is fitted to. No fitter or method knows
# which kinds of term it has. Three vectors describe one point:
# - `coefficients`, as `coef()` gives them;
# - `working` coefficients, of the white columns and offsets that C++ reads;
# - `par`, the parameters that a fitter moves: the working ones less offsets and held directions.
# With pair terms alone, the three are the same.

# The kinds of term beside the pairs, in the order of their coefficients. Each is named after its
# argument, and has an entry of that name in src/core/terms/terms.cpp. Its formula's columns get
# a coefficient in each of the `groups`. If it `follows_pairs`, the pair parameters are the groups'
# intercepts. `unknown` stands for a missing covariate.
term_kinds <- list(
  interaction = list(
    groups = function(pairs, n_labels) pairs,
    follows_pairs = TRUE, unknown = NaN
  ),
  alpha = list(
    groups = function(pairs, n_labels) {
      labels <- as.character(seq_len(n_labels - 1L))
      list2DF(list(term = labels, position = rep("site", length(labels)), interaction = labels))
    },
    follows_pairs = FALSE, unknown = 0
  )
)

#' `sample` from `check_sample()`; `mrfi`, `family` as given. Gives a design: `sample`, `mrfi`,
#' `family`, `fields`, `space`, `n_pairs` (of parameters), and, with other terms, the elements of
#' `coefficient_maps()`.
#' @noRd
new_design <- function(sample, mrfi, family) {
  rows <- positions_of(mrfi)
  layout <- family_table(family, sample$n_labels, nrow(rows))
  fields <- lapply(seq_along(sample$labels), function(i) {
    model <- lattice_model(dim(sample$labels[[i]]), rows, sample$n_labels, sample$boundary)
    values <- lapply(sample$parts, function(part) part$values[[i]])
    observed_field(sample$labels[[i]], sample$fixed[[i]], c(model, layout), values)
  })
  design <- list(
    sample = sample, mrfi = mrfi, family = family, fields = fields, n_pairs = layout$n_parameters,
    space = parameter_space(numeric(layout$n_parameters))
  )
  if (length(sample$parts) == 0L) {
    return(design)
  }
  maps <- coefficient_maps(design)
  replace(design, names(maps), maps)
}

#' One field as C++ reads it
#' `labels` a checked field; `fixed` logical array of the pixels that are neighbours only, or NULL;
#' `model` list with a family's table; `values` named list with a matrix per kind of term.
#' @noRd
observed_field <- function(labels, fixed, model, values) {
  list(labels = labels, fixed = fixed, model = model, values = values)
}

#' The working coefficients are `origin`, plus `basis %*% par` at the `active` ones
#' `origin` numeric; `active` integer; `basis` numeric matrix with orthonormal columns, or NULL for
#' the identity.
#' @noRd
parameter_space <- function(origin, active = seq_along(origin), basis = NULL) {
  list(origin = origin, active = active, basis = basis, size = ncol(basis) %||% length(active))
}

#' `design` a design, so far without these. Gives a list with the `space`; the matrices `to_coef`
#' and `to_working`; and `terms`, which has a row per coefficient as in `pair_terms()`.
#' @noRd
coefficient_maps <- function(design) {
  pairs <- terms <- pair_terms(design)
  origin <- design$space$origin
  active <- design$space$active
  blocks <- list()
  for (part in design$sample$parts) {
    kind <- term_kinds[[part$recipe$name]]
    groups <- kind$groups(pairs, design$sample$n_labels)
    map <- part_map(part, design)
    own <- setdiff(seq_along(part$recipe$names), if (kind$follows_pairs) 1L)
    width <- ncol(part$values[[1L]])
    n_white <- length(part$whitening$kept) - kind$follows_pairs
    check_parameter_count(nrow(terms) + nrow(groups) * length(own))
    for (g in seq_len(nrow(groups))) {
      shared <- if (kind$follows_pairs) g
      white <- length(origin) + seq_len(n_white)
      at <- list(coef = c(shared, nrow(terms) + (g - 1L) * length(own) + seq_along(own)))
      blocks <- c(blocks, list(c(map, at, list(working = c(shared, white)))))
      origin <- c(origin, numeric(n_white), rep(1, width - n_white))
      active <- c(active, white[seq_along(white) > map$is_centred])
    }
    terms <- rbind(terms, part_terms(part, groups, own, map))
  }
  to_coef <- matrix(0, nrow(terms), length(origin))
  to_coef[cbind(seq_len(design$n_pairs), seq_len(design$n_pairs))] <- 1
  to_working <- t(to_coef)
  for (block in blocks) {
    to_coef[block$coef, block$working] <- block$to_coef
    to_working[block$working, block$coef] <- block$to_working
  }
  list(
    space = parameter_space(origin, active), to_coef = to_coef, to_working = to_working,
    terms = terms
  )
}

#' The maps between the coefficients of one formula's columns and those of its white ones
#'
#' A family that can favour a label by itself leaves no room for an intercept. That is then held at
#' 0 for covariates measured from their means, so that their origins still do not matter.
#' `part` list, an element of a sample's `parts`; `design` a design.
#' @noRd
part_map <- function(part, design) {
  kept <- part$whitening$kept
  to_coef <- matrix(0, length(part$recipe$names), length(kept))
  to_working <- t(to_coef)
  to_coef[kept, ] <- part$whitening$rotation
  to_working[, kept] <- part$whitening$inverse
  is_centred <- attr(part$recipe$terms, "intercept") == 1L && design$n_pairs > 0L &&
    isTRUE(family_rules(design$family)$favours_labels)
  if (is_centred) to_coef[1L, ] <- to_working[1L, ] <- 0
  list(to_coef = to_coef, to_working = to_working, is_centred = is_centred)
}

#' `design` a design. Gives a `data.frame` with a row per pair parameter: its name (`term`),
#' `position` and `interaction`; the `source` that it is tested with; and whether it is `held` at 0.
#' @noRd
pair_terms <- function(design) {
  pairs <- vec_description(design$mrfi, design$family, design$sample$n_labels - 1L)
  pairs <- lapply(pairs, as.character)
  list2DF(c(
    list(term = paste(pairs$position, pairs$interaction, sep = ":")), pairs,
    list(source = pairs$position, held = logical(length(pairs$position)))
  ))
}

#' As `pair_terms()`, for the coefficients of a formula
#' `part` as for `part_map()`; `groups` data.frame, from its kind; `own` integer, the columns that
#' have coefficients; `map` from `part_map()`.
#' @noRd
part_terms <- function(part, groups, own, map) {
  recipe <- part$recipe
  group <- rep(seq_len(nrow(groups)), each = length(own))
  column <- rep(own, nrow(groups))
  sources <- c("(Intercept)", attr(recipe$terms, "term.labels"))[recipe$assign + 1L]
  if (term_kinds[[recipe$name]]$follows_pairs) sources <- paste("pairs by", sources)
  list2DF(list(
    term = paste(groups$term[group], recipe$names[column], sep = ":"),
    position = groups$position[group],
    interaction = paste(groups$interaction[group], recipe$names[column], sep = ":"),
    source = sources[column], held = (rowSums(map$to_coef != 0) == 0)[column]
  ))
}

#' `design` a design.
#' @noRd
terms_of <- function(design) {
  design[["terms"]] %||% pair_terms(design)
}
