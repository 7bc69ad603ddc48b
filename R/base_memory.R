# Memory runs out in the core, or where R makes arrays of the lattice's size.

small_work <- 1e5 # pixels and potentials, up to which a handler would be much of a call's time
least_collected_values <- 2^20 # in a part; R is left to collect smaller ones
max_garbage_values <- 2^24 # more save full collections, and raise the peak of memory

#' Evaluate work that needs much memory, so that a lack of it is an `mrf2d_memory_error`
#' `code` an expression; `size` numeric(1), a model's, if the work needs memory in proportion to it.
#' `with_progress()` does this for its own work.
#' @noRd
with_memory <- function(code, size = Inf) {
  if (size <= small_work) code else withCallingHandlers(code, error = explain_memory)
}

#' Turn a failed allocation into the package's error, and let any other pass
#' `error` a condition.
#' @noRd
explain_memory <- function(error) {
  in_core <- inherits(error, c("std::bad_alloc", "std::bad_array_new_length", "std::length_error"))
  if (!in_core && !is_memory_error(error)) {
    return()
  }
  sides <- largest_sides(sys.frames())
  fail(
    "There is not enough memory",
    if (length(sides) > 0L) paste(" for an array of", format_sides(sides)),
    if (!in_core) paste0(" (", conditionMessage(error), ")"),
    if (is.finite(mem.maxVSize())) paste0(". R is held to ", ceiling(mem.maxVSize()), " Mb"),
    ". Free some, or work on smaller tiles.",
    class = "mrf2d_memory_error"
  )
}

#' R gives these errors no class, so they are known by their text, in the user's language
#' `error` a condition.
#' @noRd
is_memory_error <- function(error) {
  templates <- gettext(domain = "R", c(
    paste("cannot allocate vector of size", c("%0.1f Gb", "%0.1f Mb", "%0.f Kb")),
    paste("cannot allocate memory block of size", c("%0.1f Gb", "%0.f Tb")),
    paste0(c("", "vector ", "cons "), "memory exhausted (limit reached?)"),
    "vector memory limit of %0.1f %s reached, see mem.maxVSize()",
    "'R_Calloc' could not allocate memory (%.0f of %u bytes)",
    "'R_Calloc' could not allocate memory (%llu of %llu bytes)"
  ))
  patterns <- paste0("^\\Q", gsub("%[0-9.]*l*[fsu]", "\\\\E.+\\\\Q", templates), "\\E")
  patterns <- c(patterns, "std::bad_alloc")
  !inherits(error, "mrf2d_memory_error") &&
    any(vapply(patterns, grepl, NA, conditionMessage(error)[1L], perl = TRUE, useBytes = TRUE))
}

#' The sides of the largest array or model that the package's running functions hold
#' `frames` a list of environments.
#' @noRd
largest_sides <- function(frames) {
  largest <- NULL
  for (frame in Filter(function(frame) identical(topenv(frame), topenv()), frames)) {
    names <- setdiff(names(frame), "...")
    # An argument that is still to be worked out may be the one that failed.
    for (value in mget(names[!rlang::env_binding_are_lazy(frame, names)], frame)) {
      if (rlang::is_missing(value)) next
      sides <- if (is.list(value)) .subset2(value, "dim") else attr(value, "dim")
      if (is.numeric(sides) && isTRUE(prod(sides) > prod(largest))) largest <- sides
    }
  }
  largest
}

garbage <- new.env(parent = emptyenv())

#' Free the arrays of one part of a large job, so that they do not add to the next one's peak
#'
#' A full collection is slow once terra is loaded, so it waits until a quick one leaves much behind.
#' Call it between parts: what a frame that is open now holds later outlasts the next quick one.
#' `size` numeric(1), the part's values.
#' @noRd
collect_garbage <- function(size) {
  if (size <= least_collected_values) {
    return(invisible())
  }
  used <- function(full) gc(verbose = FALSE, full = full)["Vcells", "used"]
  left <- used(FALSE)
  is_much <- left > (garbage$least %||% 0) + max_garbage_values
  garbage$least <- if (is_much) used(TRUE) else min(left, garbage$least)
}
