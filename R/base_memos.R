# Loops pass the same structures, families and sizes over and over, and to check and lay them out
# again would be most of a small call.

memo_length <- 8L # values kept of each kind; more take longer to search
largest_memo <- 1e5 # entries of a value that is kept; a larger one is little beside its call's work

memos <- new.env(parent = emptyenv())

#' The result of `code`, which is not run if it lately succeeded for the same `key` and `field`
#' `kind` character(1); `key` any object, with all else that `code` depends on; `code` an expression
#' that gives no warning and does not give `NULL`; `field` as given, of which only the size, the
#' class, the levels and the largest label count.
#' @noRd
remembered <- function(kind, key, code, field = NULL) {
  value <- cpp_recall(memos[[kind]], key, field, NULL)
  if (is.null(value)) remember(kind, key, code, field) else value
}

#' Keep a value for `cpp_recall()`, and give it back
#' `kind`, `key`, `field` as for `remembered()`; `theta` NULL, or the last element of `value`. It
#' then serves for any finite potentials of that shape and with those names.
#' @noRd
remember <- function(kind, key, value, field = NULL, theta = NULL) {
  if (sum(lengths(value)) <= largest_memo) {
    entries <- c(list(cpp_outline(key, field, theta), value), memos[[kind]])
    memos[[kind]] <- entries[seq_len(min(length(entries), 2L * memo_length))]
  }
  value
}
