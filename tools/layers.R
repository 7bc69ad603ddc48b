# Checks that the code's layers call only downwards, in the core and in R/.
core_layers <- c(
  "runtime", "codecs", "lattice", "model", "kernels", "samplers", "terms", "solvers", "estimators",
  "image", "hidden"
)
r_layers <- c("base", "file", "model", "sample", "infer", "fit", "image", "hidden", "plot")
largest_cycle <- 3L

#' A folder of the core includes only from itself and those before it, and nothing of R's
#' @param file `character(1)`. A path within src/core.
misplaced_includes <- function(file) {
  lines <- grep("^\\s*#\\s*include", readLines(file.path("src/core", file)), value = TRUE)
  allowed <- core_layers[seq_len(match(dirname(file), core_layers, nomatch = 0L))]
  is_ours <- grepl('"', lines, fixed = TRUE)
  folders <- dirname(gsub('^[^"]*"|".*', "", lines))
  wrong <- ifelse(is_ours, !folders %in% allowed, grepl("<R", lines))
  sprintf("src/core/%s: %s", file, c(lines[wrong], if (length(allowed) == 0L) "is in no layer"))
}

#' Every use of a name that another file defines, with the files `from` and `to`
#' @param files `character`. Names of files in R/.
uses_between <- function(files) {
  code <- lapply(file.path("R", files), parse, keep.source = FALSE)
  defined <- lapply(code, function(all) {
    vapply(Filter(function(one) inherits(one, "<-"), all), function(one) deparse(one[[2L]]), "")
  })
  homes <- stats::setNames(rep(files, lengths(defined)), unlist(defined))
  twice <- names(homes)[duplicated(names(homes))]
  if (length(twice) > 0L) stop("R/ defines twice: ", toString(twice))
  uses <- Map(files, code, f = function(file, all) {
    globals <- function(one) suppressWarnings(codetools::findGlobals(as.function(list(one))))
    names <- intersect(unlist(lapply(all, globals)), names(homes)[homes != file])
    data.frame(from = rep(file, length(names)), name = names, to = unname(homes[names]))
  })
  do.call(rbind, uses)
}

#' @param files `character`.
layer_of <- function(files) match(sub("_.*", "", files), r_layers)

#' @param uses `data.frame`, from `uses_between()`.
upward_calls <- function(uses) {
  wrong <- uses[layer_of(uses$to) > layer_of(uses$from), ]
  sprintf("R/%s: calls upward, to %s in %s", wrong$from, wrong$name, wrong$to)
}

#' @param uses `data.frame`, from `uses_between()`.
#' @param files `character`.
long_cycles <- function(uses, files) {
  reaches <- unclass(table(factor(uses$from, files), factor(uses$to, files))) > 0
  for (via in files) reaches <- reaches | outer(reaches[, via], reaches[via, ], "&")
  cycles <- unique(lapply(files, function(file) files[reaches[file, ] & reaches[, file]]))
  sprintf("R/: a cycle of %s", vapply(cycles[lengths(cycles) > largest_cycle], toString, ""))
}

#' An image is made by its constructor, and never assigned into
#' @param file `character(1)`. The name of a file in R/.
assignments_into_images <- function(file) {
  lines <- readLines(file.path("R", file))
  sprintf("R/%s: %s", file, grep("^ *(if .*[)] )?[a-z$]*image[$[][^ ]* <<?- ", lines, value = TRUE))
}

files <- setdiff(list.files("R"), c("RcppExports.R", "data.R", "mrf2d-package.R"))
placed <- files[!is.na(layer_of(files))]
uses <- uses_between(placed)
faults <- c(
  unlist(lapply(list.files("src/core", "[.](h|cpp)$", recursive = TRUE), misplaced_includes)),
  sprintf("R/%s: is in no layer", setdiff(files, placed)),
  unlist(lapply(grep("^(image|hidden|plot)_", files, value = TRUE), assignments_into_images)),
  upward_calls(uses), long_cycles(uses, placed)
)
writeLines(faults)
quit(status = as.integer(length(faults) > 0L))
