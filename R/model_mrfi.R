#' Interaction structures
#'
#' An `mrfi` object lists the relative positions at which pixels interact. Position `(rx, ry)`
#' pairs `Z[i, j]` with `Z[i + rx, j + ry]`. A position and its opposite describe the same pairs,
#' so a structure holds at most one of the two.
#'
#' `mrfi()` takes every position up to a norm, ordered by `ry` and then `rx`, and appends
#' `positions`. The origin is dropped; of two opposites the later one stays, and of two repeats
#' the earlier one. `rpositions()` takes just the positions given, and keeps the first of two
#' opposites. `mrfi(0)` is the empty structure, under which pixels are independent.
#'
#' Structures for volumes have a third coordinate, `rz`.
#'
#' @param max_norm A number: the largest norm of a position. At most 10,000 positions may result.
#' @param norm_type A string, in either letter case: `"1"` or `"o"` for the sum of absolute
#'   values, `"2"`, `"f"` or `"e"` for the Euclidean norm, `"m"` or `"i"` for the maximum.
#' @param positions A list of whole-number vectors of length 2 (or 3, for volumes), or `NULL`.
#' @param dims `2` for images or `3` for volumes.
#' @slot Rmat An integer matrix with a row per position.
#' @return An object of the S4 class `mrfi`.
#' @seealso [mrfi-operators] to combine and subset structures, [plot.mrfi()] to draw them.
#' @aliases mrfi-class
#' @exportClass mrfi
#' @export
#' @examples
#' mrfi(1) # the four nearest neighbours
#' mrfi(2, norm_type = "m")
#' mrfi(1, positions = list(c(4, 4)))
#' mrfi(1, dims = 3)
#' rpositions(list(c(1, 0), c(2, 2)))
mrfi <- function(max_norm = 1, norm_type = "1", positions = NULL, dims = 2) {
  key <- list("mrfi", max_norm, norm_type, positions, dims)
  known <- .Call(`_mrf2d_cpp_recall`, key, NULL, NULL)
  if (is.null(known)) remember(key, build_mrfi(max_norm, norm_type, positions, dims)) else known
}

#' The work of `mrfi()`, with its arguments as given
#' @noRd
build_mrfi <- function(max_norm, norm_type, positions, dims) {
  max_norm <- check_number(max_norm, "max_norm")
  if (is.numeric(norm_type)) norm_type <- as.character(norm_type)
  if (is.character(norm_type)) norm_type <- tolower(norm_type)
  norm_type <- check_choice(norm_type, "norm_type", names(norm_powers))
  near <- positions_within(max_norm, norm_powers[[norm_type]], check_count(dims, "dims", 2, 3))
  if (is.null(positions)) {
    return(new_mrfi(near))
  }
  new_mrfi(drop_redundant(stack_positions(near, check_positions(positions, "positions"))))
}

methods::setClass("mrfi", slots = c(Rmat = "matrix"))

# Copying this is many times quicker than `new()`, and users build structures inside their loops.
blank_mrfi <- methods::new("mrfi")

#' @rdname mrfi
#' @export
rpositions <- function(positions) {
  new_mrfi(first_of_each_pair(check_positions(positions, "positions")))
}

norm_powers <- c("1" = 1, o = 1, "2" = 2, f = 2, e = 2, m = Inf, i = Inf)

#' `rows` integer matrix of positions.
#' @noRd
new_mrfi <- function(rows) {
  check_position_count(nrow(rows))
  `attr<-`(blank_mrfi, "Rmat", rows)
}

#' `n` numeric(1), a lower bound on the number of positions.
#' @noRd
check_position_count <- function(n) {
  if (n > max_positions) {
    fail(
      "The structure would pass the limit of ", format_count(max_positions), " positions, with ",
      format_count(floor(n)), " or more. Use a smaller `max_norm`, or fewer `positions`."
    )
  }
}

#' One of each opposite pair in a ball
#' `radius`, `power`, `dims` numeric(1), the ball's radius, norm and dimension.
#' @noRd
positions_within <- function(radius, power, dims) {
  reach <- floor(radius)
  check_position_count(reach^dims / 2)
  cube <- arrayInd(seq_len((2 * reach + 1)^dims), rep(2 * reach + 1, dims)) - reach - 1
  rows <- cube[-seq_len((nrow(cube) + 1) / 2), , drop = FALSE] # those after the origin
  storage.mode(rows) <- "integer"
  if (power == Inf) {
    return(rows)
  }
  rows[rowSums(abs(rows)^power)^(1 / power) <= radius * (1 + 1e-12), , drop = FALSE]
}

#' A list of positions as a matrix
#' `x` as given; `name` character(1).
#' @noRd
check_positions <- function(x, name) {
  is_position <- function(p) length(p) %in% 2:3 && is_whole(p) && all(abs(p) < 2^31)
  if (!is.null(x) && (!is.list(x) || is.data.frame(x) || !all(vapply(x, is_position, NA)))) {
    odd <- if (is.list(x) && !is.data.frame(x)) x[[Position(Negate(is_position), x)]] else x
    fail(
      "`", name, "` does not hold positions: it ", if (identical(odd, x)) "is " else "has ",
      describe_value(odd), ". A position is two or three whole numbers below ",
      "2^31, and several go in a list, as in list(c(1, 0), c(4, 4))."
    )
  }
  dims <- max(2L, lengths(x))
  unname(t(vapply(x, function(p) as.integer(c(p, 0)[seq_len(dims)]), integer(dims))))
}

#' The positions of a structure, whose slot may have been edited by hand
#' `x` as given; `name` character(1). Gives an integer matrix.
#' @noRd
positions_of <- function(x, name = "mrfi") {
  remembered(list("positions", x), check_structure(x, name))
}

#' The work of `positions_of()`
#' @noRd
check_structure <- function(x, name) {
  if (!isS4(x) || !inherits(x, "mrfi")) {
    fail_with(x, name, "is not an interaction structure", "Make one with `mrfi()`.")
  }
  rows <- attr(x, "Rmat")
  if (is.double(rows) && is_whole(rows) && all(abs(rows) < 2^31)) storage.mode(rows) <- "integer"
  shape <- dim(rows)
  is_table <- is.integer(rows) && length(shape) == 2L && shape[2L] %in% 2:3 && !anyNA(rows)
  if (!is_table || any(.rowSums(rows != 0L, shape[1L], shape[2L]) == 0)) {
    fail(
      "`", name, "@Rmat` is not a matrix of non-zero positions in two or three whole-number ",
      "columns. Build the structure again with `mrfi()` or `rpositions()`."
    )
  }
  check_position_count(shape[1L])
  unname(rows)
}

#' `rows` integer matrix of positions; `dims` numeric(1), the columns wanted; new ones are zero.
#' @noRd
widen_positions <- function(rows, dims) {
  cbind(rows, matrix(0L, nrow(rows), max(0L, dims - ncol(rows))))
}

#' `first`, `second` integer matrices of positions.
#' @noRd
stack_positions <- function(first, second) {
  rbind(widen_positions(first, ncol(second)), widen_positions(second, ncol(first)))
}

#' Labels such as "(1,0)"
#' `rows` integer matrix of positions.
#' @noRd
position_labels <- function(rows) {
  depth <- if (ncol(rows) == 3L) sprintf(",%d", rows[, 3L]) else ""
  sprintf("(%d,%d%s)", rows[, 1L], rows[, 2L], depth)
}

#' `rows` integer matrix of positions. Gives a `data.frame` with columns `rx`, `ry` and maybe `rz`.
#' @noRd
position_frame <- function(rows) {
  stats::setNames(as.data.frame(rows), c("rx", "ry", "rz")[seq_len(ncol(rows))])
}

#' Drop the origin, the earlier of two opposites, and the later of two repeats
#' `rows` integer matrix of positions.
#' @noRd
drop_redundant <- function(rows) {
  labels <- position_labels(rows)
  last_opposite <- length(labels) + 1L - match(position_labels(-rows), rev(labels))
  kept <- which(is.na(last_opposite) | last_opposite < seq_along(labels))
  rows[kept[!duplicated(labels[kept])], , drop = FALSE]
}

#' Drop the origin, and each position that an earlier one repeats or opposes
#' `rows` integer matrix of positions.
#' @noRd
first_of_each_pair <- function(rows) {
  labels <- position_labels(rows)
  first_opposite <- match(position_labels(-rows), labels, nomatch = length(labels) + 1L)
  rows[!duplicated(labels) & first_opposite > seq_along(labels), , drop = FALSE]
}
