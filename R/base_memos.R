# Loops pass the same structures, families and sizes over and over, and to check and lay them out
# again would be most of a small call. So what has passed is kept, in src/memos.cpp.
#
# A call of an R function takes as long as the work on a small field. So the exports that loops use
# go straight to `.Call()`. There a routine `cpp_*_again` does the work if it finds the call's memo.
# If not it gives NULL, and the export goes on to its checks.

#' The result of `code`, which is not run if it lately succeeded for the same `key`
#' `key` list of a name and all that `code` depends on, of which only values, dimensions and classes
#' count; `code` an expression that gives no warning and does not give `NULL`.
#' @noRd
remembered <- function(key, code) {
  value <- .Call(`_mrf2d_cpp_recall`, key, NULL, NULL)
  if (is.null(value)) remember(key, code) else value
}

#' Keep a value for `cpp_recall()`, and give it back
#' `key` as for `remembered()`; `field` NULL or as given, of which the size, class and largest label
#' count; `theta` NULL or as given, of which the shape and the names count, if it is finite.
#' @noRd
remember <- function(key, value, field = NULL, theta = NULL) {
  cpp_remember(key, field, theta, value)
  value
}
